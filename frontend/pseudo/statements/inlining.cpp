// Inlines calls. A parameter is an alias of its argument unless the plan knows that either of them is assigned during
// the call, so most calls cost no variables at all.
#include <algorithm>

#include "frontend/pseudo/declarations/declarations.h"
#include "frontend/pseudo/expressions/integers.h"
#include "frontend/pseudo/library/builtins.h"

namespace smr::lower {
namespace {

void refuse_recursion(Context& c, const Function& function) {
    std::string cycle;
    for (const Frame& frame : c.frames) {
        if (frame.function == nullptr || (cycle.empty() && frame.function != &function)) continue;
        cycle += frame.function->syntax->name + " -> ";
    }
    if (!cycle.empty()) c.fail("recursion is not supported ({}{}); write a loop", cycle, function.syntax->name);
}

Value returned_value(Context& c, const Function& function, const ast::Expr& e) {
    if (function.returns_reference) return convert(c, address_of(c, place_of(c, e)), function.result);
    if (!function.result.is(Form::Void))
        return value_as(c, e, c.frame().result ? c.frame().result->type : function.result);
    const Setting discarded(c.discarded, &e);
    if (!type_of(evaluate(c, e)).is(Form::Void))
        c.fail("'{}' is void, and cannot return a value", function.syntax->name);
    return {};
}

/// Whether this is the last statement of the function and its only way out, so that its value needs no variable.
bool is_only_return(Context& c, const ast::Stmt& s) {
    const Frame& frame = c.frame();
    for (int entry = c.entry; entry != frame.entry; entry = c.entries[entry].parent) {
        if (c.entries[entry].kind == Entry::Kind::Object || c.entries[entry].kind == Entry::Kind::Guard) return false;
    }
    return frame.returns == 0 && &s == &frame.function->syntax->body->body.back();
}

void finish(Context& c, Value value) {
    Frame& frame = c.frame();
    const Holding holding(c);
    ++frame.returns;
    if (frame.end && !value.type.is(Form::Void)) {
        if (!frame.result) {
            const Type type = declared_at(
                c, frame.function->result.is(Form::Auto) ? value.type : frame.function->result, frame.function->syntax);
            frame.result = allocate_temporary(c, frame.function->syntax->name + "()", type);
        }
        write(c, *frame.result, convert(c, value, frame.result->type), ir::Order::Plain);
    }
    if (frame.end) return travel(c, {*frame.end, frame.entry});
    const Setting atomic(c.atomic, c.atomic);
    value = hold(c, std::move(value), {frame.function->syntax, 0}, "result");
    unwind(c, frame.entry);
    c.emit(value.type.is_scalar() ? ir::Return{value.parts[0]} : ir::Return{});
}

std::vector<ir::Expr> event_arguments(Context& c, const Function& function) {
    std::vector<ir::Expr> arguments;
    for (const Parameter& parameter : function.parameters) {
        if (is_source(c, function, parameter)) {
            c.fail("the implementation calls its own '{}', which takes a place; move its code into an 'inline' helper",
                   function.syntax->name);
        }
        const auto found = c.frame().scopes[0].find(parameter.syntax->name);
        if (found == c.frame().scopes[0].end()) c.fail("the parameters of '{}' need names", function.syntax->name);
        const auto* value = std::get_if<Value>(&found->second);
        arguments.push_back(as_address(c, value != nullptr ? *value : read(c, std::get<Place>(found->second))));
    }
    return arguments;
}

/// Whether C++ gives a reference to a variable or field where the checker gives a copy of it.
bool binds_copy(Context& c, const ast::Expr& e) {
    const auto is_extreme = [&](const ast::Expr& callee) {
        return (callee.text == "min" || callee.text == "max") && !callee.type &&
               !c.free_functions.contains(callee.text);
    };
    return e.kind == ast::Expr::Kind::Call ? is_extreme(e.operands[0]) : is_copied_place(c, e);
}

/// C allows that if the caller ignores the result, and C++ never does.
void note_missing_return(Context& c, const ast::Function& syntax) {
    if (syntax.name == "main") return;
    c.note(ir::Assumption{"missing-return", fmt::format("'{}' returns zero if it runs off its end", syntax.name),
                          c.position});
}

}  // namespace

bool is_source(const Context& c, const Function& function, const Parameter& parameter) {
    const auto call = c.options.calls.find(function.syntax->name);
    // The spec does not count a thread's number.
    const auto counts = [](const Parameter& each) { return !each.type.is_number(); };
    if (!counts(parameter)) return false;
    const auto index = static_cast<std::size_t>(std::count_if(function.parameters.data(), &parameter, counts));
    return c.api.contains(function.syntax->name) && call != c.options.calls.end() && index < call->second.size() &&
           call->second[index] == smr::Parameter::Source;
}

void note_escape(Context& c, const Value& result, std::size_t first_local) {
    for (const Target& target : result.targets) {
        if (target.storage != ir::Storage::Local || static_cast<std::size_t>(target.first) < first_local ||
            static_cast<std::size_t>(target.first) >= c.program.locals.size()) {
            continue;
        }
        c.assume("dangling-local", "'{}' outlives its block, since a pointer or reference to it does",
                 c.program.locals[target.first].name);
    }
}

Symbol bind_value(Context& c, Value value, const Parameter& parameter, Use use) {
    const std::string& name = parameter.syntax->name;
    const Type type = declared_at(c, parameter.type.is(Form::Auto) ? value.type : parameter.type, parameter.syntax);
    value = convert(c, std::move(value), type);
    if (c.plan.assigned.contains(use)) {
        Place variable = allocate_variable(c, name, type, ir::Storage::Local);
        write(c, variable, std::move(value), ir::Order::Plain);
        return variable;
    }
    for (ir::Expr& part : value.parts) part = simple(c, std::move(part), name);
    value = hold(c, std::move(value), use, name);
    value.alias = use;
    return value;
}

Symbol bind_name(Context& c, const Parameter& parameter, const ast::Expr& argument) {
    const Inside inside(c, argument.position);
    const Use use{&argument, -2};
    const Type& type = parameter.type;
    if (argument.kind == ast::Expr::Kind::List || is_nondet(c, argument) || is_bare_malloc(c, argument)) {
        return bind_value(c, value_as(c, argument, type), parameter, use);
    }
    const ast::Type& written = parameter.syntax->type;
    const bool read_only = written.kind == ast::Type::Kind::Reference && written.inner[0].is_const;
    Operand operand =
        parameter.reference ? referent_of(c, argument, read_only || !is_reference(written)) : evaluate(c, argument);
    const bool converts = read_only && differ_in_range(type, type_of(operand));
    const bool fits = type.is(Form::Auto) || (same_shape(type, type_of(operand)) && !converts);
    const auto* value = std::get_if<Value>(&operand);
    if (is_reference(written) && value != nullptr && !converts && binds_copy(c, argument))
        c.assume("copied-reference", "'{}' refers to a copy of '{}'", parameter.syntax->name, c.text(argument));
    if (parameter.reference && fits && (value == nullptr || (value->alias && !read_only))) {
        return hold(c, as_place(c, std::move(operand), argument), use);
    }
    if (parameter.reference && !read_only && value == nullptr) {
        c.fail("'{}' refers to a '{}', and '{}' is a '{}'", parameter.syntax->name, describe(c, type), c.text(argument),
               describe(c, type_of(operand)));
    }
    // Bound to the array itself, a pointer keeps the bounds of every dimension.
    if (value == nullptr && type_of(operand).is(Form::Array) && type.is_pointer() && !c.plan.assigned.contains(use) &&
        same_shape(pointer_to(c, *type_of(operand).element), type)) {
        Place array = std::get<Place>(operand);
        array.type.decayed = true;
        if (array.locations.size() == 1 && (array.locations[0].index || type.is(Form::Address)))
            return hold(c, array, use);
    }
    return bind_value(c, read(c, operand), parameter, use);
}

void lower_return(Context& c, const ast::Stmt& s) {
    const Function* function = c.frame().function;
    if (function == nullptr) c.fail("'return' is outside any function");
    if (!s.expr && !function->result.is(Form::Void) && !function->result.is(Form::Auto)) {
        c.fail("'{}' must return a value of type '{}'", function->syntax->name, describe(c, function->result));
    }
    Value value = s.expr ? returned_value(c, *function, *s.expr) : Value{};
    if (!c.frame().end || !is_only_return(c, s)) return finish(c, std::move(value));
    value.alias.reset();
    c.frame().direct_result = std::move(value);
}

void lower_body(Context& c, Function& function) {
    const ast::Function& syntax = *function.syntax;
    Frame& frame = c.frame();
    frame.function = &function;
    function.used = true;
    if (syntax.kind == ast::Function::Kind::Constructor) initialize_members(c, *frame.self, syntax);
    for (const ast::Stmt& s : syntax.body->body) lower(c, s);

    for (const auto& [label, jumps] : frame.gotos) {
        std::vector<std::string> labels;
        for (const auto& [name, destination] : frame.labels) labels.push_back(name);
        c.position = jumps[0].position;
        c.fail("'{}' has no label '{}'{}", syntax.name, label, suggestion(label, labels));
    }
    if (frame.direct_result) return;
    const Setting position(c.position, c.unit.tokens[syntax.body->span.last].position);
    const Type& result = frame.result ? frame.result->type : function.result;
    if (result.is(Form::Void) && frame.end) return unwind(c, frame.entry);
    if (!result.is(Form::Void) && !result.is(Form::Auto)) note_missing_return(c, syntax);
    finish(c, result.is(Form::Auto) ? Value{} : zero_value(c, result));
}

Operand inline_call(Context& c, Function& function, std::optional<Place> self, Arguments arguments) {
    const std::string& name = function.syntax->name;
    if (!function.syntax->body) c.fail("'{}' is declared but not defined", name);
    if (function.has_self() && !self) c.fail("'{}' is a method, and needs an object", name);
    refuse_recursion(c, function);
    const Holding holding(c);
    if (self)
        self = function.has_self() ? std::optional(hold(c, std::move(*self), {function.syntax, 1})) : std::nullopt;
    const std::size_t locals = c.program.locals.size();
    Unsequenced operands(c);
    Scope parameters;
    for (std::size_t i = 0; i < function.parameters.size(); ++i) {
        const Parameter& parameter = function.parameters[i];
        if (i < arguments.size()) {
            const Symbol symbol = bind_name(c, parameter, arguments[i]);
            const auto* value = std::get_if<Value>(&symbol);
            if (arguments.size() > 1) operands.next(value != nullptr ? Operand(*value) : std::get<Place>(symbol));
            define(c, parameters, parameter.syntax->name, symbol);
            continue;
        }
        if (parameter.fallback == nullptr)
            c.fail("the call of '{}' gives no argument for '{}'", name, parameter.syntax->name);
        const Value value = [&] {
            const Activation outside(c, function.owner, std::nullopt);
            return value_as(c, *parameter.fallback, parameter.type);
        }();
        define(c, parameters, parameter.syntax->name, bind_value(c, value, parameter, {parameter.syntax, 0}));
    }

    const Activation activation(c, function.owner, std::move(self));
    Frame& frame = c.frame();
    frame.scopes[0] = std::move(parameters);
    deduce_types(c, *function.syntax);
    const bool generic = is_generic(*function.syntax, function.syntax->result);
    const Setting result_now(function.result, generic ? result_type(c, *function.syntax) : function.result);
    frame.end = c.label();
    const bool announced = !c.in_api && c.api.contains(name);
    const Setting in_api(c.in_api, c.in_api || announced);
    if (announced) c.emit(ir::Event{name, ir::Phase::Enter, event_arguments(c, function)});
    {
        // `init` is called by no line of the program.
        const bool is_called = c.position != function.syntax->position;
        if (is_called) c.program.call_sites.push_back({name, {c.position.line, c.position.column, 0, c.call}});
        const Setting call(c.call, is_called ? static_cast<int>(c.program.call_sites.size()) - 1 : c.call);
        lower_body(c, function);
    }
    c.bind(*frame.end);
    if (announced) c.emit(ir::Event{name, ir::Phase::Exit});

    Value result = frame.result ? read(c, *frame.result, ir::Order::Plain) : frame.direct_result.value_or(Value{});
    note_escape(c, result, locals);
    if (function.returns_reference) return dereference(c, result);
    return result;
}

}  // namespace smr::lower
