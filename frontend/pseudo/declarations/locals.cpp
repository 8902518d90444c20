// Declarations in a block. References, and pointers to places that are never assigned again, need no variable.
#include "frontend/pseudo/declarations/declarations.h"
#include "frontend/pseudo/expressions/integers.h"
#include "frontend/pseudo/library/builtins.h"

namespace smr::lower {
namespace {

void declare_guard(Context& c, const ast::Variable& variable) {
    const ast::Expr& e = sole_value(c, variable);
    if (e.kind == ast::Expr::Kind::List)
        c.fail("a lock guard takes one lock and no options; write lock() and unlock()");
    const Use use{&variable, 1};
    open_guard(c, hold(c, place_of(c, e), {&variable, 0}), variable.name, use);
    define(c, c.frame().scopes.back(), variable.name, Value{{Form::Guard}, {}, {}, use});
}

Place declare_storage(Context& c, const ast::Variable& variable, const Type& type) {
    Place place = allocate_declared(c, variable, type, ir::Storage::Local);
    define(c, c.frame().scopes.back(), variable.name, place);
    return place;
}

void define_alias(Context& c, const ast::Variable& variable, Symbol symbol) {
    if (const auto* value = std::get_if<Value>(&symbol); value != nullptr && !is_reference(variable.type)) {
        push_entry(c, {Entry::Kind::Alias, std::nullopt, value->alias.value_or(Use{})});
    } else if (value == nullptr && !is_reference(variable.type) && !std::get<Place>(symbol).type.is(Form::Array)) {
        push_entry(c, {Entry::Kind::Variable, std::get<Place>(symbol)});
    } else {
        push_entry(c, {Entry::Kind::Alias, Place{{}, variable.name}});
    }
    define(c, c.frame().scopes.back(), variable.name, std::move(symbol));
}

bool mentions_itself(const Context& c, const ast::Variable& variable) {
    if (!variable.initializer) return false;
    const syntax::Tokens& tokens = c.unit.tokens;
    for (std::size_t i = variable.initializer->span.first; i <= variable.initializer->span.last; ++i) {
        if (tokens[i].is("sizeof"))
            i = tokens[i + 1].is("(") ? syntax::closing_bracket(tokens, i + 1) : i + 2;
        else if (tokens[i].is(variable.name) && !tokens[i - 1].is_any({".", "->"}))
            return true;
    }
    return false;
}

/// The initialiser of a function's static variable is lowered outside the function.
void note_hidden_names(Context& c, const ast::Variable& variable, const ast::Expr& e) {
    if (e.kind == ast::Expr::Kind::Name && !e.type && find_in_blocks(c, e.text) != nullptr)
        c.assume("static-initialiser", "'{}' is initialised at the start, from the '{}' at file level", variable.name,
                 e.text);
    for (const ast::Expr& operand : e.operands) note_hidden_names(c, variable, operand);
}

void declare_reference(Context& c, const ast::Variable& variable) {
    const ast::Expr& e = sole_value(c, variable);
    const std::size_t first = c.program.locals.size();
    Symbol symbol = bind_name(c, parameter_for(c, variable), e);
    // A reference keeps a temporary alive, but not one that a call has passed on.
    if (const auto* place = std::get_if<Place>(&symbol); place != nullptr && e.kind == ast::Expr::Kind::Call) {
        Value pointer;
        for (const Location& location : place->locations) pointer.targets.insert(location.target);
        if (!c.plan.assigned.contains({&e, -2})) note_escape(c, pointer, first);
    }
    define_alias(c, variable, std::move(symbol));
}

void declare_local_variable(Context& c, const ast::Variable& variable) {
    Scope& scope = c.frame().scopes.back();
    if (const auto found = c.function_statics.find(&variable); found != c.function_statics.end()) {
        if (variable.initializer) note_hidden_names(c, variable, *variable.initializer);
        return define(c, scope, variable.name, found->second);
    }
    if (is_reference(variable.type)) return declare_reference(c, variable);
    const Type type = variable_type(c, variable);
    if (type.is(Form::Guard)) return declare_guard(c, variable);
    if (std::optional<Value> value = constant_value(c, variable, type))
        return define(c, c.frame().scopes.back(), variable.name, std::move(*value));
    if (variable.is_extern || variable.is_static || variable.per_thread)
        c.fail("declare '{}' at file level", variable.name);

    if (type.is(Form::Auto)) {
        Value value = value_of(c, sole_value(c, variable));
        if (!value.type.is(Form::Cursor)) return declare_bound(c, variable, value);
        return define_alias(c, variable, bind_value(c, std::move(value), {&variable, type}, {&variable, 0}));
    }
    if (type.is(Form::Cursor) && variable.initializer) {
        return define_alias(c, variable, bind_name(c, {&variable, type}, sole_value(c, variable)));
    }
    const Place place = declare_storage(c, variable, type);
    if (mentions_itself(c, variable)) {
        write(c, place, zero_value(c, type), ir::Order::Plain);
        if (type.is_scalar()) note_unset(c, place);
    }
    if (variable.initializer) initialize(c, place, &*variable.initializer, false);
    if (!variable.initializer) initialize_by_default(c, place, false);
    push_entry(c, {destructs(c, type) ? Entry::Kind::Object : Entry::Kind::Variable, place});
}

}  // namespace

void declare_local(Context& c, const ast::Declaration& declaration) {
    const Inside inside(c, std::visit([](const auto& what) { return what.position; }, declaration.what));
    if (const auto* variable = std::get_if<ast::Variable>(&declaration.what))
        return declare_local_variable(c, *variable);
    if (const auto* alias = std::get_if<ast::Alias>(&declaration.what))
        return declare_alias(c, c.frame().scopes.back(), *alias);
    if (const auto* enumeration = std::get_if<ast::Enumeration>(&declaration.what)) {
        return declare_enumeration(c, c.frame().scopes.back(), *enumeration);
    }
    c.fail("a struct inside a function is not supported; define it at file level");
}

void declare_bound(Context& c, const ast::Variable& variable, const Operand& operand) {
    const Parameter declared = parameter_for(c, variable);
    const auto* place = std::get_if<Place>(&operand);
    const bool converts =
        declared.reference && variable.type.inner[0].is_const && differ_in_range(declared.type, type_of(operand));
    if (declared.reference && place != nullptr && !converts &&
        (declared.type.is(Form::Auto) || same_shape(declared.type, place->type))) {
        return define_alias(c, variable, hold(c, *place, {&variable, 0}));
    }
    const Value value = convert(c, read(c, operand), declared.type);
    const Place storage = declare_storage(c, variable, declared_at(c, value.type, &variable));
    write(c, storage, value, ir::Order::Plain);
    push_entry(c, {Entry::Kind::Variable, storage});
}

}  // namespace smr::lower
