// Members, elements, and pointers to places. The IR has addresses only for heap objects, so a pointer to anything else
// is a Cursor: a tag that names the variable, and the base pointer and index that complete the place. Following one
// branches on the tag. A struct that needs a real address gets one by way of the plan.
#include <algorithm>

#include "frontend/pseudo/lower/lower.h"

namespace smr::lower {
namespace {

using ir::Op;

int tag_of(Context& c, const Target& target) {
    return c.tags.emplace(target, static_cast<int>(c.tags.size()) + 1).first->second;
}

/// What `part` gives for the location that the place stands for.
ir::Expr selected(const Place& place, ir::Expr result, const std::function<ir::Expr(const Location&)>& part) {
    for (std::size_t i = place.locations.size(); i-- > 0;) {
        const Location& location = place.locations[i];
        const bool last = i + 1 == place.locations.size();
        result = select(last ? boolean(true) : apply(Op::Equal, place.selector, number(location.tag)), part(location),
                        std::move(result));
    }
    return result;
}

Place raw_member(Place object, const Member& member) {
    const bool atomic = object.type.atomic;
    object.type = member.type;
    object.type.atomic = object.type.atomic || atomic;
    object.name += "." + member.syntax->name;
    for (Location& location : object.locations) {
        location.target.first += member.first;
        location.target.in_element = location.target.rank > 0;
    }
    return object;
}

void check_index(Context& c, const ir::Expr& index, int length) {
    c.check(apply(Op::And, apply(Op::Not, apply(Op::Less, index, number(0))), apply(Op::Less, index, number(length))),
            ir::Fault::OutOfBounds);
}

Place list_element(Context& c, Place array, ir::Expr index) {
    if (array.locations.size() != 1)
        c.fail("a pointer that may lead to several arrays of Lists is not supported; use a reference");
    check_index(c, index, array.type.length);
    Place element{*array.type.element, array.name, {}, std::move(index)};
    for (int i = 0; i < array.type.length; ++i) {
        if (constant_of(element.selector).value_or(i) != i) continue;
        element.locations.push_back(array.locations[0]);
        element.locations.back().target.first += i;
        element.locations.back().tag = i;
    }
    return element;
}

Place raw_element(Context& c, Place array, ir::Expr index) {
    if (array.type.element->is(Form::List)) return list_element(c, std::move(array), std::move(index));
    // The semantics checks the flattened index, which settles the outermost subscript once the others are in range.
    const auto is_inner = [](const Location& location) { return location.index.has_value(); };
    if (std::any_of(array.locations.begin(), array.locations.end(), is_inner)) {
        index = simple(c, std::move(index), array.name + " index");
        check_index(c, index, array.type.length);
    }
    for (Location& location : array.locations) {
        location.index =
            apply(Op::Add, apply(Op::Multiply, location.index.value_or(number(0)), number(array.type.length)), index);
        ++location.target.rank;
        location.target.in_element = false;
    }
    array.type = Type(*array.type.element);
    return array;
}

/// Whether the location is a heap object of this struct, or a member that shares its object's address.
bool is_addressed(Context& c, const Location& location, const Type& type) {
    if (location.target.storage != ir::Storage::Field || location.index) return false;
    return location.target.record == type.record || c.plan.layout.overlaid.contains(type.site);
}

/// Notes in the plan how the next pass is to give this struct a pointer.
void plan_address(Context& c, const Place& place, const Location& location) {
    const bool in_field = location.target.storage == ir::Storage::Field;
    if (!c.next.pinned.contains(place.type.record)) {
        c.next.layout.by_cursor.insert(place.type.record);
    } else if (in_field && !location.index && place.type.site != nullptr) {
        c.next.layout.overlaid.insert(place.type.site);
    } else if (!in_field && place.type.site != nullptr && !is_boxed(c, place.type) &&
               (location.target.storage == ir::Storage::Global || width(c, place.type) == 0 ||
                c.program.locals[location.target.first].per_thread)) {
        c.next.layout.boxed.insert(place.type.site);
    } else {
        c.fail(
            "'{}' has no address of its own, and other pointers to '{}' are shared or allocated; "
            "allocate it with 'new', or pass it by reference",
            place.name, describe(c, place.type));
    }
}

/// Null with a mark stands for what `container_of` makes of null, which is not null and faults when it is followed.
ir::Expr shifted_null() { return apply(Op::Mark, null_pointer()); }

/// The address of a member that shares its object's. Unless it is the first, that of null's member is not null.
ir::Expr member_address(Context& c, const Place& member, ir::Expr base) {
    if (member.locations.size() != 1 || member.locations[0].target.storage != ir::Storage::Field) return base;
    const int outer = member.locations[0].target.record;
    if (offset_within(c, outer, member.type.record).value_or(0) == 0) return base;
    c.check(is_nonzero(base), ir::Fault::NullDereference);
    if (!c.plan.shifted_nulls.contains(outer)) return base;
    base = simple(c, std::move(base), member.name + " object");
    return select(apply(Op::Equal, base, shifted_null()), null_pointer(), base);
}

}  // namespace

const Member* find_member(const Context& c, int record, const std::string& name) {
    for (const Member& member : c.records[record].members) {
        if (member.syntax->name == name) return &member;
    }
    return nullptr;
}

Place unbox(Context& c, Place place) {
    if (!is_boxed(c, place.type)) return place;
    const bool atomic = place.type.atomic;
    place.type = {Form::Address, place.type.record};
    Place object = dereference(c, read(c, place, ir::Order::Plain));
    object.name = place.name;
    object.type.atomic = atomic;
    return object;
}

Place member_of(Context& c, Place object, const Member& member) {
    return unbox(c, raw_member(std::move(object), member));
}

Place element_of(Context& c, Place array, ir::Expr index) {
    return unbox(c, raw_element(c, std::move(array), std::move(index)));
}

std::vector<Place> components(Context& c, const Place& place) {
    std::vector<Place> result;
    if (place.type.is(Form::Record)) {
        for (const Member& member : c.records[place.type.record].members) result.push_back(raw_member(place, member));
    }
    for (int i = 0; i < place.type.length; ++i) {
        c.spend();
        result.push_back(raw_element(c, place, number(i)));
        result.back().name += fmt::format("[{}]", i);
    }
    return result;
}

Place dereference(Context& c, const Value& pointer) {
    if (pointer.type.is(Form::Address) && pointer.type.record >= 0 && !pointer.type.word) {
        fields_of(c, pointer.type.record);
        return {{Form::Record, pointer.type.record},
                "object",
                {{{ir::Storage::Field, pointer.type.record}, pointer.parts[0]}}};
    }
    if (!pointer.type.is(Form::Cursor)) {
        c.fail("a value of type '{}' cannot be dereferenced{}", describe(c, pointer.type),
               pointer.type.is(Form::Address) ? "; cast it to a pointer to a struct" : "");
    }
    Place place{*pointer.type.element, "place", {}, pointer.parts[kTag]};
    cells(c, place.type);
    c.check(is_nonzero(place.selector), ir::Fault::NullDereference);
    for (const Target& target : pointer.targets) {
        Location location{target, {}, {}, tag_of(c, target)};
        if (constant_of(place.selector).value_or(location.tag) != location.tag) continue;
        if (target.storage == ir::Storage::Field) location.base = pointer.parts[kBase];
        if (target.rank > 0) location.index = pointer.parts[kIndex];
        place.locations.push_back(std::move(location));
    }
    return place;
}

Value address_of(Context& c, const Place& place) {
    const Type type = pointer_to(c, place.type);
    const ir::Expr base =
        selected(place, null_pointer(), [](const Location& at) { return at.base.value_or(null_pointer()); });
    if (type.is(Form::Address)) {
        for (const Location& location : place.locations) {
            if (!is_addressed(c, location, place.type)) plan_address(c, place, location);
        }
        return scalar(type, member_address(c, place, base));
    }
    const ir::Expr tag = selected(place, number(0), [&](const Location& at) { return number(tag_of(c, at.target)); });
    const ir::Expr index = selected(place, number(0), [](const Location& at) { return at.index.value_or(number(0)); });
    Value cursor{type, {tag, base, index}};
    for (const Location& location : place.locations) cursor.targets.insert(location.target);
    return cursor;
}

Value container_of(Context& c, const Value& pointer, int outer, const Member& member, bool never_null) {
    const Type inner{Form::Address, member.type.record};
    const Type result{Form::Address, outer};
    pin(c, inner);
    pin(c, result);
    c.next.layout.overlaid.insert(member.type.site);
    c.found.containers.emplace(outer, inner.record);
    ir::Expr address = convert(c, pointer, inner).parts[0];
    const bool is_retired =
        address.op == Op::Local && c.found.callback_parameters.contains(static_cast<int>(address.value));
    if (never_null || is_retired || offset_of(c, outer, member) == 0) return scalar(result, std::move(address));
    c.next.shifted_nulls.insert(outer);
    c.found.shifted_nulls.insert(c.position);
    address = simple(c, std::move(address), "member");
    return scalar(result, select(is_nonzero(address), address, shifted_null()));
}

Value advance(Context& c, Value cursor, const ir::Expr& distance) {
    if (constant_of(distance) == 0) return cursor;
    // With more dimensions, running off a row would go unnoticed.
    const auto in_plain_array = [](const Target& target) { return target.rank == 1 && !target.in_element; };
    if (!cursor.type.is(Form::Cursor) || !std::all_of(cursor.targets.begin(), cursor.targets.end(), in_plain_array)) {
        c.fail("pointer arithmetic is supported only within an array of one dimension; index the array itself");
    }
    cursor.parts[kIndex] = apply(Op::Add, cursor.parts[kIndex], distance);
    cursor.alias.reset();
    return cursor;
}

void for_each_location(Context& c, const Place& place, const std::function<void(const Place&)>& access) {
    if (place.locations.size() == 1) return access(place);
    const Label end = c.label();
    for (const Location& location : place.locations) {
        const Label here = c.label();
        const Label other = c.label();
        if (&location != &place.locations.back())
            c.branch(apply(Op::Equal, place.selector, number(location.tag)), here, other);
        c.bind(here);
        access({place.type, place.name, {location}});
        c.jump(end);
        c.bind(other);
    }
    c.bind(end);
}

}  // namespace smr::lower
