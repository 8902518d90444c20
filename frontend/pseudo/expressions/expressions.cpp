// Expressions by their kind. Operands are evaluated from left to right, and the right side of an assignment first.
#include <stdexcept>

#include "frontend/pseudo/expressions/integers.h"
#include "frontend/pseudo/library/builtins.h"

namespace smr::lower {
namespace {

using ExprKind = ast::Expr::Kind;

bool is_prefix(const ast::Expr& e, const char* op) { return e.kind == ExprKind::Prefix && e.text == op; }

std::size_t parts_in(Context& c, const Type& type) { return zero_value(c, type).parts.size(); }

Value slice(Context& c, const Value& whole, const Type& type, std::size_t first) {
    const auto begin = whole.parts.begin() + static_cast<std::ptrdiff_t>(first);
    Value part{type, {begin, begin + static_cast<std::ptrdiff_t>(parts_in(c, type))}, {}, whole.alias};
    if (const auto found = c.plan.targets.find(type.site); found != c.plan.targets.end()) part.targets = found->second;
    return part;
}

[[noreturn]] void no_such_member(Context& c, const Record& record, const std::string& name) {
    std::vector<std::string> names;
    std::string all;
    for (const Member& member : record.members) {
        names.push_back(member.syntax->name);
        all += (all.empty() ? "; it has '" : ", '") + member.syntax->name + "'";
    }
    constexpr std::size_t kFew = 8;
    std::string hint = suggestion(name, names);
    // A declared field that the program never mentions again is the likely slip, however it is spelt.
    for (const std::string& candidate : names) {
        if (hint.empty() && c.unit.mentions.at(candidate) == 1) hint = "; did you mean '" + candidate + "'?";
    }
    c.fail("'{}' has no field '{}'{}", record.name, name, hint.empty() && names.size() <= kFew ? all : hint);
}

Operand member(Context& c, const ast::Expr& e) {
    const Operand object = e.kind == ExprKind::Arrow ? pointee_of(c, e.operands[0], true) : evaluate(c, e.operands[0]);
    const Type& type = type_of(object);
    if (!type.is(Form::Record)) {
        const bool wants_arrow = e.kind == ExprKind::Dot && type.is_pointer();
        c.fail("a value of type '{}' has no field '{}'{}", describe(c, type), e.text,
               wants_arrow ? "; write '->' for '.'" : "");
    }
    const Member* found = find_member(c, type.record, e.text);
    if (found == nullptr) no_such_member(c, c.records[type.record], e.text);
    if (const auto* place = std::get_if<Place>(&object)) return member_of(c, *place, *found);
    std::size_t first = 0;
    for (const Member* before = c.records[type.record].members.data(); before != found; ++before)
        first += parts_in(c, before->type);
    return slice(c, std::get<Value>(object), found->type, first);
}

Operand subscript(Context& c, const ast::Expr& e) {
    const Holding holding(c);
    Operand array = evaluate(c, e.operands[0]);
    if (type_of(array).is(Form::Array)) {
        Place place = hold(c, as_place(c, std::move(array), e.operands[0]), {&e, 0});
        return element_of(c, std::move(place), as_number(c, value_of(c, e.operands[1])));
    }
    if (!type_of(array).is_pointer()) c.fail("'{}' is not an array", c.text(e.operands[0]));
    Value pointer = hold(c, read(c, array), {&e, 0}, c.text(e.operands[0]));
    return dereference(c, advance(c, std::move(pointer), as_number(c, value_of(c, e.operands[1]))));
}

Value explicit_cast(Context& c, const ast::Expr& e, const ast::Expr& operand) {
    const Type type = resolve(c, *e.type);
    if (type.is_number() && is_nondet(c, operand)) return value_as(c, operand, type);
    if (!type.is(Form::Void)) return cast(c, value_of(c, operand), type);
    discard(c, operand);
    return {};
}

Operand by_kind(Context& c, const ast::Expr& e) {
    switch (e.kind) {
        case ExprKind::Number: return integer_literal(e);
        case ExprKind::Name: return is_bare_malloc(c, e) ? Operand(bare_malloc(c, {})) : lookup(c, e);
        case ExprKind::Prefix: return prefix(c, e);
        case ExprKind::Postfix: return increment(c, e);
        case ExprKind::Binary: return e.text == "&&" || e.text == "||" ? logical(c, e) : binary(c, e);
        case ExprKind::Assignment: return assignment(c, e);
        case ExprKind::Conditional: return conditional(c, e);
        case ExprKind::Call: return call(c, e);
        case ExprKind::Dot:
        case ExprKind::Arrow: return member(c, e);
        case ExprKind::Index: return subscript(c, e);
        case ExprKind::Cast: return explicit_cast(c, e, e.operands[0]);
        case ExprKind::New: return new_object(c, e);
        case ExprKind::Block: return statement_expression(c, e);
        case ExprKind::Comma:
            for (const ast::Expr& operand : Arguments(e.operands).first(e.operands.size() - 1)) discard(c, operand);
            if (c.discarded == &e) c.discarded = &e.operands.back();
            return evaluate(c, e.operands.back());
        case ExprKind::Construct: {
            const Type type = resolve(c, *e.type);
            const ast::Expr& list = e.operands[0];
            return !type.is(Form::Record) && list.operands.size() == 1 ? explicit_cast(c, e, list.operands[0])
                                                                       : value_from_list(c, list, type);
        }
        case ExprKind::TypeAsValue:
            // A variable that shares its name with a type, and is declared further down.
            if (e.span.first == e.span.last) return lookup(c, e);
            c.fail("'{}' is a type, and a value is needed here", c.text(e));
        case ExprKind::String: c.fail("strings are not supported; use numbers for keys and values");
        case ExprKind::SizeOf:
            c.fail("'sizeof' is supported only in an allocation, and in 'sizeof a / sizeof a[0]'; write the number");
        case ExprKind::List:
        case ExprKind::Designated: break;
    }
    c.fail("the type of this list is not known; write it before the braces");
}

}  // namespace

Operand evaluate(Context& c, const ast::Expr& e) {
    const Inside inside(c, e.position);
    try {
        std::optional<Operand> result = c.in_lemma ? lemma_word(c, e) : std::nullopt;
        if (!result) result = by_kind(c, e);
        if (auto* place = std::get_if<Place>(&*result)) place->name = c.text(e);
        return std::move(*result);
    } catch (const std::overflow_error& error) {
        c.fail("{}", error.what());
    }
}

Value value_of(Context& c, const ast::Expr& e) {
    const Setting position(c.position, e.position);
    return read(c, evaluate(c, e));
}

Value value_as(Context& c, const ast::Expr& e, const Type& type) {
    const Inside inside(c, e.position);
    if (e.kind == ExprKind::List) return value_from_list(c, e, type);
    if (is_bare_malloc(c, e)) return convert(c, bare_malloc(c, type), type);
    if (is_nondet(c, e) && type.is_number()) return any_value(c, type, c.text(e));
    return convert(c, value_of(c, e), type);
}

Value number_of(Context& c, const ast::Expr& e) {
    return is_nondet(c, e) ? value_as(c, e, {Form::Int}) : value_of(c, e);
}

Place as_place(Context& c, Operand operand, const ast::Expr& e) {
    if (auto* place = std::get_if<Place>(&operand)) return std::move(*place);
    const Value& value = std::get<Value>(operand);
    const Setting position(c.position, e.position);
    if (!value.alias)
        c.fail("'{}' is not a variable, field or element, so it cannot be assigned or pointed to", c.text(e));
    c.next.assigned.insert(*value.alias);
    return allocate_temporary(c, c.text(e), value.type);
}

Place place_of(Context& c, const ast::Expr& e) { return as_place(c, referent_of(c, e, true), e); }

Place pointee_of(Context& c, const ast::Expr& e, bool by_arrow) {
    if (is_prefix(e, "&")) return place_of(c, e.operands[0]);
    if (e.kind == ExprKind::Name && e.text == "this" && c.frame().self) return *c.frame().self;
    const Setting position(c.position, e.position);
    Operand operand = evaluate(c, e);
    if (by_arrow) operand = through_arrow_operator(c, e, std::move(operand));
    const Value pointer = read(c, operand);
    if (pointer.type.is(Form::Record)) c.fail("'{}' is a struct and not a pointer; write '.' for '->'", c.text(e));
    Place place = dereference(c, pointer);
    place.name = is_prefix(e, "*") || e.kind != ExprKind::Name ? "*(" + c.text(e) + ")" : "*" + c.text(e);
    return place;
}

Type type_of(Context& c, const ast::Expr& e) {
    if (e.kind == ExprKind::TypeAsValue) return resolve(c, *e.type);
    const Unevaluated unevaluated(c);
    const Type type = type_of(evaluate(c, e));
    return type.decayed ? pointer_to(c, *type.element) : declared_at(c, type, nullptr);
}

void discard(Context& c, const ast::Expr& e) {
    const Setting discarded(c.discarded, &e);
    const Setting position(c.position, e.position);
    const Operand operand = evaluate(c, e);
    // A bare `p->field;` reads memory and can fault. A call's reference result is not read.
    if (type_of(operand).is_scalar() && e.kind != ExprKind::Call) read(c, operand);
}

std::optional<Value> try_constant(Context& c, const ast::Expr& e) {
    if (e.kind == ExprKind::List) return e.operands.size() == 1 ? try_constant(c, e.operands[0]) : std::nullopt;
    if (is_bare_malloc(c, e)) return std::nullopt;
    const Unevaluated unevaluated(c);
    const Value value = value_of(c, e);
    if (unevaluated.emitted() || !value.type.is_scalar() || !constant_of(value.parts[0])) return std::nullopt;
    return value;
}

Value typed_constant(Context& c, const ast::Expr& e, const char* what) {
    const std::optional<Value> value = try_constant(c, e);
    const Setting position(c.position, e.position);
    if (!value || !value->type.is_number()) c.fail("{} must be a constant, and '{}' is not", what, c.text(e));
    return *value;
}

std::int64_t constant(Context& c, const ast::Expr& e, const char* what) {
    return typed_constant(c, e, what).parts[0].value;
}

}  // namespace smr::lower
