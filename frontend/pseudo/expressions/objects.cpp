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

}  // namespace

void initialize(Context& c, const Place& place, const ast::Expr* initializer, bool zeroed) {
    const Inside inside(c, initializer != nullptr ? initializer->position : c.position);
    if (is_boxed(c, place.type)) {
        Place box = place;
        box.type = {Form::Address, place.type.record};
        const Value address = allocate_object(c, place.type, place.name, true);
        write(c, box, address, ir::Order::Plain);
        Place object = dereference(c, address);
        object.name = place.name;
        return initialize(c, object, initializer, true);
    }
    if (initializer == nullptr) {
        if (constructs(c, place.type))
            return place.type.is(Form::Array) ? fill_elements(c, place, {}, zeroed) : construct(c, place, {}, zeroed);
        if (!zeroed) write(c, place, zero_value(c, place.type), ir::Order::Plain);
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

void initialize_members(Context& c, const Place& object, Arguments given) { fill_members(c, object, given, true); }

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
    initialize(c, object, e.operands.data(), true);
    return address;
}

void delete_object(Context& c, const ast::Expr& e) {
    const Holding holding(c);
    const Value pointer = hold(c, value_of(c, e), {&e, -1}, c.text(e));
    ir::Expr address = as_address(c, pointer);
    if (pointer.type.record >= 0 && c.records[pointer.type.record].destructs) {
        const Label alive = c.label();
        const Label done = c.label();
        c.branch(truth(c, pointer), alive, done);
        c.bind(alive);
        destroy(c, dereference(c, pointer));
        c.bind(done);
    }
    c.emit(ir::Free{std::move(address)});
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
