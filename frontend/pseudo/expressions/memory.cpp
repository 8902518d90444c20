// Reading and writing places, and keeping values right while other code runs.
#include <algorithm>

#include "frontend/pseudo/lower/lower.h"
#include "frontend/slots.h"

namespace smr::lower {
namespace {

bool is_compound(const Type& type) { return type.is(Form::Record) || type.is(Form::Array); }

/// The places of a value's parts, in order.
void collect_leaves(Context& c, const Place& place, std::vector<Place>& leaves) {
    const Inside inside(c, c.position);
    if (is_compound(place.type)) {
        for (const Place& component : components(c, unbox(c, place))) collect_leaves(c, component, leaves);
        return;
    }
    if (!place.type.is(Form::Cursor)) return leaves.push_back(place);
    for (int part = 0; part < kCursorParts; ++part) {
        leaves.push_back(place);
        leaves.back().type = {part == kBase ? Form::Address : Form::Int};
        for (Location& location : leaves.back().locations) location.target.first += part;
    }
}

std::vector<Place> leaves_of(Context& c, const Place& place) {
    std::vector<Place> leaves;
    collect_leaves(c, place, leaves);
    return leaves;
}

bool is_register(const Location& location) { return location.target.storage == ir::Storage::Local && !location.index; }

ir::Place in_ir(Context& c, const Location& location) {
    return {location.target.storage, variable_at(c, location.target), location.base, location.index};
}

/// A lemma reads memory in an expression, all at one instant.
ir::Expr read_purely(Context& c, const Place& leaf) {
    ir::Expr result = zero_of(scalar_type(leaf.type));
    for (const Location& location : leaf.locations) {
        const ir::Place place = in_ir(c, location);
        if (place.storage == ir::Storage::Local && place.index) c.fail("a lemma cannot index a local array");
        ir::Expr e{place.base ? ir::Op::Field : ir::Op::Global, scalar_type(leaf.type), place.variable};
        if (place.base) e.operands.push_back(*place.base);
        if (place.index) e.operands.push_back(*place.index);
        if (place.storage == ir::Storage::Local) e = c.local(place.variable);
        const bool first = &location == leaf.locations.data();
        result = first ? e : select(apply(ir::Op::Equal, leaf.selector, number(location.tag)), e, result);
    }
    return result;
}

ir::Expr read_leaf(Context& c, const Place& leaf, ir::Order order) {
    if (leaf.locations.size() == 1 && is_register(leaf.locations[0])) return c.local(leaf.locations[0].target.first);
    if (c.in_lemma) return read_purely(c, leaf);
    const int target = c.temporary(leaf.name, scalar_type(leaf.type));
    for_each_location(c, leaf, [&](const Place& one) {
        const Location& location = one.locations[0];
        if (leaf.type.is(Form::List)) return c.emit(ir::SetCopy{target, location.target.first});
        if (is_register(location)) return c.emit(ir::Assign{target, c.local(location.target.first)});
        c.emit(ir::Load{target, in_ir(c, location),
                        location.target.storage == ir::Storage::Local ? ir::Order::Plain : order});
    });
    return c.local(target);
}

void write_leaf(Context& c, const Place& leaf, const ir::Expr& value, ir::Order order) {
    for_each_location(c, leaf, [&](const Place& one) {
        const Location& location = one.locations[0];
        const int first = location.target.first;
        if (leaf.type.is(Form::List)) {
            if (value.op == ir::Op::Constant)
                return c.emit(ir::SetUpdate{ir::SetUpdate::How::Clear, first, null_pointer()});
            return c.emit(ir::SetCopy{first, static_cast<int>(value.value)});
        }
        if (is_register(location)) return c.emit(ir::Assign{first, value});
        c.emit(ir::Store{in_ir(c, location), value,
                         location.target.storage == ir::Storage::Local ? ir::Order::Plain : order});
    });
}

bool reads_any(ir::Expr& e, const std::set<int>& locals) {
    bool found = false;
    for_each_read(e, [&](int& local) { found = found || locals.contains(local); });
    return found;
}

/// The parts are written one by one, so a part that reads an earlier destination is saved first.
void save_overwritten(Context& c, std::vector<Place>& leaves, Value& value) {
    std::set<int> written;
    for (std::size_t i = 0; i < leaves.size(); ++i) {
        const auto save = [&](ir::Expr& e) {
            if (reads_any(e, written)) e = c.copy(e, leaves[i].name);
        };
        save(value.parts[i]);
        save(leaves[i].selector);
        for (Location& location : leaves[i].locations) {
            if (location.base) save(*location.base);
            if (location.index) save(*location.index);
        }
        for (const Location& location : leaves[i].locations) {
            if (is_register(location)) written.insert(location.target.first);
        }
    }
}

void note_targets(Context& c, const Place& place, const Value& cursor) {
    for (const Target& target : cursor.targets) {
        // Locals are made anew in each pass and each call, so the plan cannot speak of them.
        if (target.storage == ir::Storage::Local && width(c, *place.type.element) > 0 &&
            !c.program.locals[target.first].per_thread) {
            c.fail(
                "'{}' points to a local variable and is assigned again, or returned in several places; "
                "use a reference, or a pointer that never changes",
                place.name);
        }
        c.next.targets[place.type.site].insert(target);
    }
}

bool is_shared(const Place& place) {
    return std::any_of(place.locations.begin(), place.locations.end(),
                       [](const Location& location) { return location.target.storage != ir::Storage::Local; });
}

/// Whether the place is a struct that is accessed in one step.
bool is_wide(const Place& place, ir::Order order, std::size_t leaves) {
    return leaves > 1 && place.type.is(Form::Record) && order != ir::Order::Plain && is_shared(place);
}

ir::Expr hold_part(Context& c, ir::Expr e, Use use, const std::string& name) {
    if (c.plan.outdated.contains(use)) return c.copy(std::move(e), name);
    for_each_read(e, [&](int& local) { c.watched.emplace_back(local, use); });
    return e;
}

void append_zeros(Context& c, const Type& type, std::vector<ir::Expr>& parts) {
    const Inside inside(c, c.position);
    if (type.is(Form::Record)) {
        for (const Member& member : c.records[type.record].members) append_zeros(c, member.type, parts);
    } else if (type.is(Form::Array)) {
        for (int i = 0; i < type.length; ++i) append_zeros(c, *type.element, parts);
    } else if (type.is(Form::Cursor)) {
        parts.insert(parts.end(), {number(0), null_pointer(), number(0)});
    } else {
        parts.push_back(zero_of(scalar_type(type)));
    }
}

}  // namespace

ir::Order natural_order(const Type& type) { return type.atomic ? ir::Order::SeqCst : ir::Order::Plain; }

Value read(Context& c, const Place& place, ir::Order order) {
    if (destructs(c, place.type))
        c.fail("copying '{}', which has a destructor, is not supported; pass it by reference", place.name);
    const std::vector<Place> leaves = leaves_of(c, place);
    std::optional<AtomicBlock> step;
    if (is_wide(place, order, leaves.size())) step.emplace(c, ir::Atomic{ir::Atomic::Form::Load, order, order});
    Value value{place.type};
    value.type.atomic = false;
    for (const Place& leaf : leaves) {
        value.parts.push_back(read_leaf(c, leaf, order == ir::Order::Plain ? natural_order(leaf.type) : order));
    }
    if (!place.type.is(Form::Cursor)) return value;
    if (const auto found = c.plan.targets.find(place.type.site); found != c.plan.targets.end())
        value.targets = found->second;
    const auto all = [&](auto holds) { return std::all_of(value.targets.begin(), value.targets.end(), holds); };
    if (all([](const Target& target) { return target.storage != ir::Storage::Field; }))
        value.parts[kBase] = null_pointer();
    if (all([](const Target& target) { return target.rank == 0; })) value.parts[kIndex] = number(0);
    return value;
}

Value read(Context& c, const Operand& operand) {
    if (const auto* value = std::get_if<Value>(&operand)) return *value;
    const auto& place = std::get<Place>(operand);
    if (place.type.is(Form::Array) && place.type.standard)
        c.assume("copied-reference", "the std::array '{}' gives a pointer to its elements here, and no copy",
                 place.name);
    if (place.type.is(Form::Array)) return address_of(c, element_of(c, place, number(0)));
    return read(c, place, natural_order(place.type));
}

void write(Context& c, const Place& place, Value value, ir::Order order) {
    if (place.type.is(Form::Cursor)) note_targets(c, place, value);
    std::vector<Place> leaves = leaves_of(c, place);
    if (leaves.size() != value.parts.size())
        c.fail("'{}' cannot hold a value of type '{}'", place.name, describe(c, value.type));
    if (leaves.size() > 1) save_overwritten(c, leaves, value);
    std::optional<AtomicBlock> step;
    if (is_wide(place, order, leaves.size())) step.emplace(c, ir::Atomic{ir::Atomic::Form::Store, order, order});
    for (std::size_t i = 0; i < leaves.size(); ++i) write_leaf(c, leaves[i], value.parts[i], order);
}

Value zero_value(Context& c, const Type& type) {
    Value value{type};
    if (!type.is(Form::Void)) append_zeros(c, type, value.parts);
    return value;
}

Value hold(Context& c, Value value, Use use, const std::string& name) {
    for (ir::Expr& part : value.parts) part = hold_part(c, std::move(part), use, name);
    return value;
}

Place hold(Context& c, Place place, Use use) {
    const auto keep = [&](ir::Expr& e, const char* part) {
        const std::string name = place.name + part;
        e = hold_part(c, simple(c, std::move(e), name), use, name);
    };
    if (place.locations.size() > 1) keep(place.selector, " selector");
    for (Location& location : place.locations) {
        if (location.base) keep(*location.base, " object");
        if (location.index) keep(*location.index, " index");
    }
    return place;
}

ir::Expr simple(Context& c, ir::Expr e, const std::string& name) {
    const bool remarked = (e.op == ir::Op::Mark || e.op == ir::Op::Unmark) && e.operands[0].operands.empty();
    return e.operands.empty() || remarked ? e : c.copy(std::move(e), name);
}

}  // namespace smr::lower
