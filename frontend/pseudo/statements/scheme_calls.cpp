// Calls to the SMR scheme: their arguments, the load of a call that takes a place, and the callback of a retire.
#include <algorithm>

#include "frontend/pseudo/library/builtins.h"

namespace smr::lower {
namespace {

using Role = smr::Parameter;

std::string near_function(Context& c, const std::string& name) {
    std::vector<std::string> names = builtin_functions().names();
    for (const Function& function : c.functions) names.insert(names.begin(), function.syntax->name);
    return suggestion(name, names);
}

std::vector<Role> roles_in_spec(const Context& c, const std::string& name) {
    const auto found = c.options.calls.find(name);
    return found == c.options.calls.end() ? std::vector<Role>{} : found->second;
}

/// The `f` of `f` and of `&f`, if no variable has that name.
const ast::Expr* function_name(Context& c, const ast::Expr& e) {
    if (e.kind == ast::Expr::Kind::Prefix && e.text == "&") return function_name(c, e.operands[0]);
    if (e.kind != ast::Expr::Kind::Name || find_symbol(c, e.text, c.frame().owner) != nullptr) return nullptr;
    return &e;
}

bool names_free(Context& c, const ast::Expr& e) {
    const ast::Expr* name = function_name(c, e);
    return name != nullptr && (name->text == "free" || name->text == "kfree");
}

Function* function_named(Context& c, const ast::Expr& e) {
    const ast::Expr* name = function_name(c, e);
    if (name == nullptr) return nullptr;
    const int owner = name->type ? record_named(c, name->type->name) : c.frame().owner;
    for (int record = owner; record >= 0; record = c.records[record].outer) {
        if (Function* method = overload_for(c, c.records[record].methods, name->text, 1)) return method;
    }
    return overload_for(c, c.free_functions, name->text, 1);
}

int index_of(Context& c, const Callback& callback) {
    if (std::count(c.callbacks.begin(), c.callbacks.end(), callback) == 0) c.callbacks.push_back(callback);
    return static_cast<int>(std::find(c.callbacks.begin(), c.callbacks.end(), callback) - c.callbacks.begin());
}

/// What the scheme does in the end with a retired pointer: an index into the callbacks, or -1 if it only frees it.
int callback_for(Context& c, const Value& pointer, const ast::Expr* given) {
    const int record = pointer.type.record;
    if (given == nullptr && record >= 0 && c.records[record].destructs) return index_of(c, {nullptr, record});
    Function* function = given == nullptr ? nullptr : function_named(c, *given);
    if (given == nullptr || (names_free(c, *given) && (function == nullptr || !function->syntax->body))) return -1;
    const Setting position(c.position, given->position);
    if (function == nullptr || !function->syntax->body || function->has_self() || function->parameters[0].reference)
        c.fail("the callback '{}' must be a function of this file that takes one pointer", c.text(*given));
    const Value argument = convert(c, pointer, function->parameters[0].type);
    return index_of(c, {function, as_address(c, argument).type.pointee});
}

void emit_call(Context& c, const std::string& name, std::vector<ir::Expr> arguments, int callback = -1) {
    c.emit(ir::Event{name, ir::Phase::Enter, std::move(arguments), -1, callback});
    c.emit(ir::Event{name, ir::Phase::Exit});
}

void emit_retire(Context& c, const Value& pointer, std::vector<ir::Expr> arguments, int callback) {
    if (callback < 0)
        note_release(c, pointer, c.options.on_implementation ? Handed::To::Implementation : Handed::To::Free);
    emit_call(c, "retire", std::move(arguments), callback);
}

/// The scheme is told what is loaded in the very step of the load.
Value emit_loading_call(Context& c, const std::string& name, const Place& source, std::vector<ir::Expr> arguments) {
    c.emit(ir::Event{name, ir::Phase::Enter, arguments});
    Value value;
    {
        const AtomicBlock step(c, {ir::Atomic::Form::Load});
        value = read(c, source, ir::Order::SeqCst);
        arguments.push_back(value.parts[0]);
        c.emit(ir::Event{name, ir::Phase::Load, std::move(arguments)});
    }
    c.emit(ir::Event{name, ir::Phase::Exit});
    return value;
}

Place source_argument(Context& c, const ast::Expr& e, const std::string& name) {
    const Setting position(c.position, e.position);
    Place place = place_argument(c, e, Takes::Either);
    pin(c, place.type);
    if (!place.type.is(Form::Address))
        c.fail("'{}' loads a pointer to a struct from a place, and '{}' is a '{}'", name, place.name,
               describe(c, place.type));
    return place;
}

/// A handle may also be the object itself.
Value pointer_argument(Context& c, const ast::Expr& e, Role role) {
    const Setting position(c.position, e.position);
    const Operand operand = role == Role::Handle ? evaluate(c, e) : Operand(value_of(c, e));
    const auto* object = std::get_if<Place>(&operand);
    Value value = object != nullptr && object->type.is(Form::Record) ? address_of(c, *object) : read(c, operand);
    pin(c, value.type);
    return value;
}

[[noreturn]] void no_pointer(Context& c, const std::string& name, const Value& value, Role role, bool first) {
    if (role == Role::Handle)
        c.fail("a handle of '{}' is a struct or a pointer to one, not a '{}'", name, describe(c, value.type));
    const std::string near = near_function(c, name);
    c.fail("the function '{}' is not defined, and a call to the SMR scheme takes only pointers to structs{}", name,
           near.empty() && value.type.is_number() && first ? "; a slot's number goes into the name, as in protect0(p)"
                                                           : near);
}

void check_callee(Context& c, const ast::Expr& e, const std::string& name, const Function* prototype) {
    const bool in_spec = c.options.calls.contains(name);
    if (const std::string_view advice = advice_on_function(name); !advice.empty() && !in_spec)
        c.fail("'{}' is not supported; {}", name, advice);
    if (find_symbol(c, e.operands[0].text, c.frame().owner) != nullptr)
        c.fail("'{}' is not a function; is a semicolon or an operator missing after it?", name);
    const std::vector<Role> roles = roles_in_spec(c, name);
    if (c.discarded != &e && std::count(roles.begin(), roles.end(), Role::Source) == 0) {
        c.fail("the function '{}' is not defined{}", name,
               prototype != nullptr ? ", and a call to the SMR scheme has no value" : near_function(c, name));
    }
    if (c.options.ignores_other_calls && !in_spec && name != "retire")
        c.assume("ignored", "'{}', which neither the file nor the spec defines, does nothing", name);
}

Builtin deferring(std::size_t pointer, std::size_t callback) {
    return {Takes::Nothing, 2, 2, [=](Context& c, const Invocation& call) {
                const Value retired = value_of(c, call.arguments[pointer]);
                const ir::Expr address = as_address(c, retired);
                emit_retire(c, retired, {address}, callback_for(c, retired, &call.arguments[callback]));
                return Value{};
            }};
}

/// Unlike `retire`, it does nothing on null, and runs no destructor.
Operand free_after_grace_period(Context& c, const Invocation& call) {
    const Value pointer = value_of(c, call.arguments[0]);
    const ir::Expr address = as_address(c, pointer);
    const Label present = c.label();
    const Label done = c.label();
    c.branch(is_nonzero(address), present, done);
    c.bind(present);
    emit_retire(c, pointer, {address}, -1);
    c.bind(done);
    return Value{};
}

}  // namespace

bool fits_spec(Context& c, const ast::Expr& e) {
    const std::vector<Role> roles = roles_in_spec(c, e.operands[0].text);
    if (roles.empty() || roles[0] != Role::Handle || e.operands.size() < 2 || e.operands.size() > roles.size() + 1)
        return false;
    const Type first = type_of(c, e.operands[1]);
    const Type& object = first.is(Form::Cursor) ? *first.element : first;
    return object.is(Form::Record) || object.is(Form::Address);
}

Value call_scheme(Context& c, const ast::Expr& e, const std::string& name, const Function* prototype) {
    check_callee(c, e, name, prototype);
    const std::vector<Role> roles = roles_in_spec(c, name);
    Arguments given = Arguments(e.operands).subspan(1);
    const ast::Expr* callback = nullptr;
    if (name == "retire" && given.size() > 1 &&
        (names_free(c, given.back()) || function_named(c, given.back()) != nullptr)) {
        callback = &given.back();
        given = given.first(given.size() - 1);
    }

    const Holding holding(c);
    Unsequenced operands(c);
    std::vector<Value> pointers;
    std::vector<ir::Expr> arguments;
    std::optional<Place> source;
    for (std::size_t i = 0; i < given.size(); ++i) {
        const Role role = i < roles.size() ? roles[i] : Role::Pointer;
        const Use use{&e, static_cast<int>(i)};
        if (role == Role::Source) {
            operands.next(source.emplace(hold(c, source_argument(c, given[i], name), use)));
            continue;
        }
        Value value = pointer_argument(c, given[i], role);
        if (!value.type.is(Form::Address)) no_pointer(c, name, value, role, i == 0);
        pointers.push_back(hold(c, std::move(value), use, c.text(given[i])));
        operands.next(pointers.back());
        arguments.push_back(pointers.back().parts[0]);
        if (role == Role::Pointer) c.note(Handed{arguments.back(), pointers.back().type.record, Handed::To::Scheme});
    }
    if (source) return emit_loading_call(c, name, *source, std::move(arguments));
    if (std::count(roles.begin(), roles.end(), Role::Source) > 0)
        c.fail("'{}' takes {} arguments, among them the place to load from, not {}", name, roles.size(), given.size());
    if (name == "retire" && !pointers.empty()) {
        emit_retire(c, pointers[0], std::move(arguments), callback_for(c, pointers[0], callback));
    } else {
        emit_call(c, name, std::move(arguments));
    }
    return {};
}

void add_deferred_frees(Builtins& functions) {
    functions.add("kfree_rcu kvfree_rcu", {Takes::Nothing, 1, 2, free_after_grace_period});
    functions.add("call_rcu", deferring(0, 1));
    functions.add("defer_rcu", deferring(1, 0));
}

}  // namespace smr::lower
