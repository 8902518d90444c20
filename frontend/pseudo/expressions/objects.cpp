// The life of objects: initialisers, constructors, `new`, `delete` and destructors.
#include "frontend/pseudo/lower/lower.h"

namespace smr::lower {
namespace {

using ExprKind = ast::Expr::Kind;

const Type& innermost(const Type& type) { return type.is(Form::Array) ? innermost(*type.element) : type; }

bool constructs(const Context& c, const Type& type) {
    const Type& inner = innermost(type);
    return inner.is(Form::Record) && (c.records[inner.record].constructs || is_boxed(c, inner));
}

bool has_constructors(const Record& record) { return record.methods.contains(record.name); }

bool is_zero(const Value& value) {
    return std::all_of(value.parts.begin(), value.parts.end(),
                       [](const ir::Expr& part) { return constant_of(part) == 0; });
}

/// `{0}` makes everything zero, whatever the shape.
bool is_all_zero(const ast::Expr& list) {
    return list.operands.size() == 1 && list.operands[0].kind == ExprKind::Number && list.operands[0].value == 0;
}

/// For each member, its initialiser in a list, or null.
std::vector<const ast::Expr*> match_members(Context& c, const Record& record, Arguments given) {
    std::vector<const ast::Expr*> result(record.members.size());
    std::size_t next = 0;
    for (const ast::Expr& e : given) {
        const Setting position(c.position, e.position);
        if (e.kind == ExprKind::Designated) {
            std::vector<std::string> names;
            for (const Member& member : record.members) names.push_back(member.syntax->name);
            next = std::find(names.begin(), names.end(), e.text) - names.begin();
            if (next == names.size())
                c.fail("'{}' has no field '{}'{}", record.name, e.text, suggestion(e.text, names));
        }
        if (next == result.size()) c.fail("there are more initialisers than '{}' has fields", record.name);
        if (result[next] != nullptr) c.fail("'{}' is initialised twice", record.members[next].syntax->name);
        result[next++] = e.kind == ExprKind::Designated ? e.operands.data() : &e;
    }
    return result;
}

void fill_members(Context& c, const Place& object, Arguments given, bool zeroed) {
    const Record& record = c.records[object.type.record];
    const std::vector<const ast::Expr*> initializers = match_members(c, record, given);
    const std::vector<Place> members = components(c, object);
    for (std::size_t i = 0; i < members.size(); ++i) {
        const std::optional<ast::Expr>& fallback = record.members[i].syntax->initializer;
        if (initializers[i] != nullptr || !fallback) {
            initialize(c, members[i], initializers[i], zeroed);
        } else {
            const Activation activation(c, object.type.record, object);
            initialize(c, members[i], &*fallback, zeroed);
        }
    }
}

void fill_elements(Context& c, const Place& array, Arguments given, bool zeroed) {
    if (given.size() > static_cast<std::size_t>(array.type.length))
        c.fail("there are more initialisers than '{}' has elements", array.name);
    const std::vector<Place> elements = components(c, array);
    for (std::size_t i = 0; i < elements.size(); ++i)
        initialize(c, elements[i], i < given.size() ? &given[i] : nullptr, zeroed);
}

void construct(Context& c, const Place& object, Arguments given, bool zeroed) {
    const Record& record = c.records[object.type.record];
    Function* constructor = overload_for(c, record.methods, record.name, given.size());
    if (constructor == nullptr && given.empty()) return fill_members(c, object, {}, zeroed);
    if (constructor == nullptr) c.fail("'{}' has no constructor that takes {} arguments", record.name, given.size());
    if (!zeroed) write(c, object, zero_value(c, object.type), ir::Order::Plain);
    inline_call(c, *constructor, object, given);
}

/// Whether a list holds just a value of the struct itself, which is then copied.
bool is_copy(Context& c, const ast::Expr& list, const Type& type) {
    if (list.operands.size() != 1 || list.operands[0].kind >= ExprKind::List) return false;
    const Type given = type_of(c, list.operands[0]);
    return given.is(Form::Record) && given.record == type.record;
}

void initialize_from_list(Context& c, const Place& place, const ast::Expr& list, bool zeroed) {
    const Arguments given = list.operands;
    const bool custom = place.type.is(Form::Record) && has_constructors(c.records[place.type.record]);
    if (given.empty() || (is_all_zero(list) && !custom && !constructs(c, place.type)))
        return initialize(c, place, nullptr, zeroed);
    if (place.type.is(Form::Array)) return fill_elements(c, place, given, zeroed);
    const bool wraps_value = place.type.atomic && given.size() == 1 && given[0].kind == ExprKind::List;
    if (place.type.is(Form::Record) && !wraps_value && !is_copy(c, list, place.type)) {
        return custom ? construct(c, place, given, zeroed) : fill_members(c, place, given, zeroed);
    }
    if (given.size() > 1) c.fail("'{}' takes one value, not {}", place.name, given.size());
    initialize(c, place, given.data(), zeroed);
}

/// An object with static or thread storage is zero before its constructor runs.
bool is_static(const Context& c, const Location& location) {
    if (location.target.storage == ir::Storage::Local) return c.program.locals[location.target.first].per_thread;
    return !location.base || (location.base->op == ir::Op::Local &&
                              c.found.static_objects.contains(static_cast<int>(location.base->value)));
}

/// A `std::mutex` has a constructor, and a `lock_t` is defined to start free.
bool starts_free(const Context& c, const Type& lock) {
    for (const Record& record : c.records) {
        for (const Member& member : record.members) {
            const std::string& name = member.syntax->type.name;
            if (member.syntax == lock.site && (name.starts_with("pthread_") || name.ends_with("spinlock_t")))
                return false;
        }
    }
    return true;
}

/// The elements of an array of scalars share a note.
void note_leaves(Context& c, const Place& place) {
    const Type& inner = innermost(place.type);
    if (inner.is(Form::List) || (inner.is(Form::Lock) && starts_free(c, inner))) return;
    if (inner.is(Form::Record)) {
        Place whole = place;
        whole.type = inner;
        if (place.type.is(Form::Array)) whole.locations[0].index.reset();
        for (const Place& member : components(c, whole)) note_leaves(c, member);
        return;
    }
    const Location& at = place.locations[0];
    const auto index = place.type.is(Form::Array) ? std::nullopt : at.index;
    c.note(Unset{{at.target.storage, variable_at(c, at.target), at.base, index}, place.name});
}

}  // namespace

void note_unset(Context& c, const Place& place) {
    if (place.locations.size() != 1 || width(c, place.type) == 0 || is_static(c, place.locations[0])) return;
    note_leaves(c, place);
    // An instruction of their own keeps the notes apart from the head of a loop that follows.
    const Label next = c.label();
    c.jump(next);
    c.bind(next);
}

void initialize(Context& c, const Place& place, const ast::Expr* initializer, bool zeroed) {
    const Inside inside(c, initializer != nullptr ? initializer->position : c.position);
    const Setting unset(c.leaves_unset, c.leaves_unset && initializer == nullptr);
    if (is_boxed(c, place.type)) {
        Place box = place;
        box.type = {Form::Address, place.type.record};
        const Value address = allocate_object(c, place.type, place.name, true);
        c.found.static_objects.insert(static_cast<int>(address.parts[0].value));
        write(c, box, address, ir::Order::Plain);
        Place object = dereference(c, address);
        object.name = place.name;
        return initialize(c, object, initializer, true);
    }
    if (initializer == nullptr) {
        if (constructs(c, place.type))
            return place.type.is(Form::Array) ? fill_elements(c, place, {}, zeroed) : construct(c, place, {}, zeroed);
        if (!zeroed) write(c, place, zero_value(c, place.type), ir::Order::Plain);
        if (c.leaves_unset) note_unset(c, place);
        return;
    }
    if (initializer->kind == ExprKind::List) return initialize_from_list(c, place, *initializer, zeroed);
    if (initializer->kind == ExprKind::Construct && place.type.is(Form::Record) &&
        same_shape(resolve(c, *initializer->type), place.type)) {
        return initialize_from_list(c, place, initializer->operands[0], zeroed);
    }
    Value value = value_as(c, *initializer, place.type);
    if (!zeroed || !is_zero(value)) write(c, place, std::move(value), ir::Order::Plain);
}

void initialize_by_default(Context& c, const Place& place, bool zeroed) {
    const Setting unset(c.leaves_unset, true);
    initialize(c, place, nullptr, zeroed);
}

void initialize_members(Context& c, const Place& object, const ast::Function& constructor) {
    const bool defaulted = !c.unit.tokens[constructor.body->span.first].is("{");
    const Setting unset(c.leaves_unset, c.leaves_unset || !defaulted);
    fill_members(c, object, constructor.member_initializers, true);
}

Value value_from_list(Context& c, const ast::Expr& list, const Type& type) {
    const Type plain = declared_at(c, type, &list);
    cells(c, plain);
    if (plain.is_scalar() && list.operands.size() == 1) return value_as(c, list.operands[0], type);
    if (!plain.is(Form::Record) || constructs(c, plain) || destructs(c, plain) || is_all_zero(list) ||
        is_copy(c, list, plain)) {
        const Place place = allocate_temporary(c, c.text(list), plain);
        initialize(c, place, &list, false);
        return read(c, place, ir::Order::Plain);
    }
    // Without a temporary, `{next, top.tag + 1}` adds nothing to the variables that are live before a CAS.
    const Holding holding(c);
    const Record& record = c.records[plain.record];
    const std::vector<const ast::Expr*> initializers = match_members(c, record, list.operands);
    Value result{{Form::Record, plain.record}};
    for (std::size_t i = 0; i < initializers.size(); ++i) {
        const Type& member = record.members[i].type;
        Value value = initializers[i] == nullptr ? zero_value(c, member) : value_as(c, *initializers[i], member);
        if (member.is(Form::Cursor)) write(c, allocate_temporary(c, c.text(list), member), value, ir::Order::Plain);
        value = hold(c, std::move(value), {&list, static_cast<int>(i)}, record.members[i].syntax->name);
        result.parts.insert(result.parts.end(), value.parts.begin(), value.parts.end());
    }
    return result;
}

Value allocate_object(Context& c, const Type& type, const std::string& name, bool zeroed) {
    if (!type.is(Form::Record)) c.fail("only a struct can be allocated, not '{}'; wrap it in one", describe(c, type));
    const Type pointer{Form::Address, type.record};
    pin(c, pointer);
    fields_of(c, type.record);
    const int target = c.temporary(name, scalar_type(pointer));
    c.emit(ir::New{target, type.record, zeroed});
    return scalar(pointer, c.local(target));
}

Value new_object(Context& c, const ast::Expr& e) {
    Value address = allocate_object(c, resolve(c, *e.type), c.text(e), true);
    Place object = dereference(c, address);
    object.name = "(" + c.text(e) + ")";
    // The list of a bare `new T` has no bracket of its own.
    if (e.operands[0].text == "new") {
        initialize_by_default(c, object, true);
    } else {
        initialize(c, object, e.operands.data(), true);
    }
    return address;
}

void delete_object(Context& c, const ast::Expr& e) {
    const Holding holding(c);
    const Value pointer = hold(c, value_of(c, e), {&e, -1}, c.text(e));
    as_address(c, pointer);
    if (pointer.type.record >= 0 && c.records[pointer.type.record].destructs) {
        const Label alive = c.label();
        const Label done = c.label();
        c.branch(truth(c, pointer), alive, done);
        c.bind(alive);
        destroy(c, dereference(c, pointer));
        c.bind(done);
    }
    free_object(c, pointer);
}

void note_release(Context& c, const Value& pointer, Handed::To to) {
    const ir::Expr address = as_address(c, pointer);
    if (c.plan.shifted_nulls.contains(pointer.type.record))
        c.check(apply(ir::Op::Not, apply(ir::Op::Equal, address, apply(ir::Op::Mark, null_pointer()))),
                ir::Fault::InvalidFree);
    c.note(Handed{address, pointer.type.record, to});
}

void free_object(Context& c, const Value& pointer) {
    note_release(c, pointer, Handed::To::Free);
    c.emit(ir::Free{as_address(c, pointer)});
}

bool destructs(const Context& c, const Type& type) {
    return innermost(type).is(Form::Record) && c.records[innermost(type).record].destructs;
}

void destroy(Context& c, const Place& place) {
    const Inside inside(c, c.position);
    if (!destructs(c, place.type)) return;
    if (place.type.is(Form::Record)) {
        const Record& record = c.records[place.type.record];
        if (Function* destructor = overload_for(c, record.methods, "~" + record.name, 0))
            inline_call(c, *destructor, place, {});
    }
    const std::vector<Place> parts = components(c, place);
    for (std::size_t i = parts.size(); i-- > 0;) destroy(c, unbox(c, parts[i]));
}

}  // namespace smr::lower
