// Finds what a call refers to: a function of the file, a builtin, or else a call to the SMR scheme.
#include <algorithm>

#include "frontend/pseudo/expressions/integers.h"
#include "frontend/pseudo/library/builtins.h"

namespace smr::lower {
namespace {

using ExprKind = ast::Expr::Kind;

std::string counted(std::size_t fewest, std::size_t most) {
    if (fewest < most) return fmt::format("{} to {} arguments", fewest, most);
    return most == 0 ? "no arguments" : fmt::format("{} argument{}", most, most == 1 ? "" : "s");
}

std::size_t required(const Function& function) {
    return std::count_if(function.parameters.begin(), function.parameters.end(),
                         [](const Parameter& p) { return p.fallback == nullptr; });
}

[[noreturn]] void wrong_count(Context& c, const Function& function, std::size_t given) {
    c.fail("'{}' takes {}, not {}", function.syntax->name, counted(required(function), function.parameters.size()),
           given);
}

Operand invoke(Context& c, const Builtin& builtin, const ast::Expr& e, const std::string& name,
               std::optional<Place> place) {
    const Holding holding(c);
    Arguments arguments = Arguments(e.operands).subspan(1);
    const std::size_t extra = !place && builtin.takes != Takes::Nothing ? 1 : 0;
    if (arguments.size() < builtin.fewest + extra || arguments.size() > builtin.most + extra) {
        c.fail("'{}' takes {}, not {}", name, counted(builtin.fewest + extra, builtin.most + extra), arguments.size());
    }
    if (extra > 0) place = place_argument(c, arguments[0], builtin.takes);
    if (place && arguments.size() > extra) place = hold(c, std::move(*place), {&e, -1});
    return builtin.lower(c, {e, name, arguments.subspan(extra), std::move(place)});
}

/// A struct that is only a value gets a variable, so that a method can work on it.
Operand with_place(Context& c, const ast::Expr& e, Operand operand, Site site) {
    const auto* value = std::get_if<Value>(&operand);
    if (value == nullptr || value->alias || !value->type.is(Form::Record)) return operand;
    Place temporary = allocate_temporary(c, c.text(e), declared_at(c, value->type, site));
    write(c, temporary, *value, ir::Order::Plain);
    return temporary;
}

/// The `object.name` of a call of this method with so many arguments, or null.
const ast::Expr* method_in(const ast::Expr& e, const char* name, std::size_t arguments) {
    if (e.kind != ExprKind::Call || e.operands.size() != arguments + 1) return nullptr;
    const ast::Expr& callee = e.operands[0];
    return (callee.kind == ExprKind::Dot || callee.kind == ExprKind::Arrow) && callee.text == name ? &callee : nullptr;
}

/// Whether both are written alike, with nothing that could make them differ.
bool is_same_path(const ast::Expr& a, const ast::Expr& b) {
    const bool plain = a.kind == ExprKind::Name || a.kind == ExprKind::Number || a.kind == ExprKind::Dot ||
                       a.kind == ExprKind::Arrow || a.kind == ExprKind::Index || a.kind == ExprKind::Binary;
    return plain && a.kind == b.kind && a.text == b.text && !a.type && !b.type &&
           std::equal(a.operands.begin(), a.operands.end(), b.operands.begin(), b.operands.end(), is_same_path);
}

[[noreturn]] void no_such_method_of_set(Context& c, const ast::Expr& callee) {
    std::string hint = suggestion(callee.text, list_methods().names());
    if (callee.text == "size") hint = "; use empty(), or nondet() for a test of its size";
    if (callee.text == "find" || callee.text == "begin" || callee.text == "end")
        hint = "; iterators are not supported, so use contains(p), erase(p) or a range 'for'";
    c.fail("the set '{}' has no method '{}'{}", c.text(callee.operands[0]), callee.text,
           hint.empty() ? "; it has add, insert, remove, erase, contains, count, clear and empty" : hint);
}

Operand call_method(Context& c, const ast::Expr& e) {
    const ast::Expr& callee = e.operands[0];
    const Arguments arguments = Arguments(e.operands).subspan(1);
    if (std::optional<Value> result = call_on_guard(c, e)) return std::move(*result);
    Operand operand = callee.kind == ExprKind::Arrow ? pointee_of(c, callee.operands[0], true)
                                                     : referent_of(c, callee.operands[0], false);
    const Type type = type_of(operand);
    operand = with_place(c, callee.operands[0], std::move(operand), &e);
    std::vector<std::string> names;
    if (type.is(Form::Record) && !type.atomic) {
        const Overloads& methods = c.records[type.record].methods;
        if (Function* method = overload_for(c, methods, callee.text, arguments.size())) {
            return inline_call(c, *method, as_place(c, std::move(operand), callee.operands[0]), arguments);
        }
        if (methods.contains(callee.text)) wrong_count(c, *methods.at(callee.text)[0], arguments.size());
        for (const auto& [name, overloads] : methods) names.push_back(name);
    } else if (type.is(Form::Array) && callee.text == "size" && arguments.empty()) {
        return scalar(integer_type(kLongBits, true), number(type.length));
    } else if (type.atomic || type.is(Form::List) || type.is(Form::Lock)) {
        const Builtins& methods = type.atomic           ? atomic_methods()
                                  : type.is(Form::List) ? list_methods()
                                                        : lock_methods();
        if (const Builtin* method = methods.find(callee.text)) {
            return invoke(c, *method, e, callee.text, as_place(c, std::move(operand), callee.operands[0]));
        }
        names = methods.names();
    }
    if (type.is(Form::List)) no_such_method_of_set(c, callee);
    std::string hint = suggestion(callee.text, names);
    if (!type.atomic && atomic_methods().find(callee.text) != nullptr) hint = "; declare it as std::atomic";
    c.fail("'{}', of type '{}', has no method '{}'{}", c.text(callee.operands[0]), describe(c, type), callee.text,
           hint);
}

/// A prototype such as `void barrier();` claims the name for the SMR scheme, while `void free(void*);` does not.
bool declares_scheme_call(const Function& prototype) {
    const auto is_address = [](const Parameter& parameter) {
        return parameter.type.is(Form::Address) && !parameter.reference;
    };
    const std::string& name = prototype.syntax->name;
    return prototype.result.is(Form::Void) &&
           std::all_of(prototype.parameters.begin(), prototype.parameters.end(), is_address) && name != "free" &&
           name != "kfree" && name != "abort";
}

bool is_running(const Context& c, const Function& function) {
    return std::any_of(c.frames.begin(), c.frames.end(),
                       [&](const Frame& frame) { return frame.function == &function; });
}

bool is_in_std(const Context& c, const ast::Expr& name) { return c.unit.tokens[name.span.first].in_std; }

/// The members of all namespaces share one, so a function in any of them hides a builtin or a call of the spec.
void note_hiding(Context& c, const Function& function, const ast::Expr& callee, bool is_builtin) {
    const Function* caller = c.frame().function;
    const bool inside = caller != nullptr && (caller->syntax->in_namespace || caller->owner >= 0);
    if (function.owner < 0 && function.syntax->in_namespace && !inside && !is_at_file_level(c, callee) &&
        (is_builtin || c.options.calls.contains(callee.text))) {
        c.assume("shared-name", "'{}' is the function on line {}, though that is in a namespace", callee.text,
                 function.syntax->position.line);
    }
}

/// Names that no standard fixes, and uses that the built-in meaning does not explain.
void note_guess(Context& c, const ast::Expr& e, const Function* prototype) {
    const std::string& name = e.operands[0].text;
    const auto is_any = [&](std::initializer_list<std::string_view> names) {
        return std::find(names.begin(), names.end(), name) != names.end();
    };
    const bool discarded = c.discarded == &e;
    if (discarded && is_any({"mark", "unmark"})) {
        c.assume("guessed-builtin", "'{}' gives a pointer, and does not change its argument", name);
    } else if (discarded && name == "SWAP") {
        c.assume("guessed-builtin", "'SWAP' writes its second argument to its first, and leaves the second as it is");
    } else if (!discarded && is_any({"atomic_inc", "atomic_dec", "atomic_add", "atomic_sub", "refcount_inc"})) {
        c.assume("guessed-builtin", "'{}' gives the new value", name);
    } else if (name == "trylock") {
        c.assume("guessed-builtin", "'trylock' gives true if it took the lock");
    } else if (prototype != nullptr && !prototype->syntax->body && !is_any({"CAS", "cas", "compare_and_swap"}) &&
               !is_any({"malloc", "calloc", "free", "abort", "memset", "rand"})) {
        c.assume("guessed-builtin", "'{}', which is declared and not defined, is the built-in function of that name",
                 name);
    }
}

Value numeric_limit(Context& c, const ast::Expr& callee) {
    const Type type = callee.type->inner.size() == 1 ? resolve(c, callee.type->inner[0]) : Type{};
    if (!type.is_number() || (callee.text != "max" && callee.text != "min" && callee.text != "lowest")) {
        c.fail("of 'numeric_limits', only min(), lowest() and max() of an integer are supported");
    }
    if (type.is(Form::Bool)) return scalar(type, boolean(callee.text == "max"));
    const std::int64_t least = type.is(Form::Data) ? ir::kMinVal : least_of(type);
    return scalar(type, number(callee.text == "max" ? greatest_of(type) : least));
}

}  // namespace

Function* overload_for(Context& c, const Overloads& overloads, const std::string& name, std::size_t arguments) {
    const auto found = overloads.find(name);
    if (found == overloads.end()) return nullptr;
    Function* chosen = nullptr;
    for (Function* function : found->second) {
        if (arguments < required(*function) || arguments > function->parameters.size()) continue;
        if (chosen != nullptr)
            c.fail("several functions named '{}' take {}; give them different names", name,
                   counted(arguments, arguments));
        chosen = function;
    }
    return chosen;
}

Operand call(Context& c, const ast::Expr& e) {
    const ast::Expr& callee = e.operands[0];
    const Arguments arguments = Arguments(e.operands).subspan(1);
    if (callee.kind == ExprKind::Dot || callee.kind == ExprKind::Arrow) return call_method(c, e);
    if (callee.kind != ExprKind::Name)
        c.fail("'{}' is not a function; is a semicolon or an operator missing after it?", c.text(callee));
    if (callee.type && callee.type->name == "numeric_limits") return numeric_limit(c, callee);
    const std::string& name = callee.text;
    if (const auto bound = c.options.choice.bindings.find(name);
        bound != c.options.choice.bindings.end() && c.api.empty())
        return call_scheme(c, e, bound->second, nullptr);
    const Builtin* builtin = callee.type ? nullptr : builtin_functions().find(name);

    if (builtin != nullptr && is_in_std(c, callee)) return invoke(c, *builtin, e, name, std::nullopt);
    Function* function = nullptr;
    const int around = is_at_file_level(c, callee) ? -1 : c.frame().owner;
    const int owner = callee.type ? record_named(c, callee.type->name) : around;
    for (int record = owner; record >= 0 && function == nullptr; record = c.records[record].outer) {
        function = overload_for(c, c.records[record].methods, name, arguments.size());
    }
    if (function == nullptr && callee.type)
        c.fail("'{}' has no function '{}' that takes {}", callee.type->name, name,
               counted(arguments.size(), arguments.size()));
    if (function == nullptr) function = overload_for(c, c.free_functions, name, arguments.size());
    // A wrapper such as `inline void lock(Node* n) { lock(n->mutex); }` means the builtin.
    if (function != nullptr && (function->syntax->body || function->owner >= 0) &&
        !(builtin != nullptr && is_running(c, *function))) {
        note_hiding(c, *function, callee, builtin != nullptr);
        const bool has_object = c.frame().self && c.frame().owner == function->owner;
        return inline_call(c, *function, has_object ? c.frame().self : std::nullopt, arguments);
    }
    const bool claimed = (function != nullptr && !function->syntax->body && declares_scheme_call(*function)) ||
                         (builtin != nullptr && fits_spec(c, e));
    const bool lacks_operand =
        builtin != nullptr && arguments.empty() && (builtin->takes != Takes::Nothing || builtin->fewest > 0);
    if (builtin != nullptr && !claimed && !(lacks_operand && c.discarded == &e)) {
        note_guess(c, e, function);
        return invoke(c, *builtin, e, name, std::nullopt);
    }
    if (function == nullptr && c.free_functions.contains(name))
        wrong_count(c, *c.free_functions.at(name)[0], arguments.size());
    if (function == nullptr && owner >= 0 && c.records[owner].methods.contains(name)) {
        wrong_count(c, *c.records[owner].methods.at(name)[0], arguments.size());
    }
    return call_scheme(c, e, name, function);
}

Place place_argument(Context& c, const ast::Expr& e, Takes takes) {
    if (takes == Takes::Place) return place_of(c, e);
    // A cast such as `(void**)&Top` only serves the compiler.
    if (const Type seen = e.kind == ExprKind::Cast ? resolve(c, *e.type) : Type{}; seen.is_pointer()) {
        Place place = place_argument(c, e.operands[0], seen.is(Form::Cursor) ? Takes::Pointer : takes);
        if (seen.is(Form::Cursor) && seen.element->is(Form::Int) && place.type.is(Form::Int) &&
            seen.element->bits != place.type.bits) {
            c.fail("a pointer to '{}' cannot be used as one to '{}'; convert the number instead",
                   describe(c, place.type), describe(c, *seen.element));
        }
        return place;
    }
    if (takes == Takes::Pointer || (e.kind == ExprKind::Prefix && e.text == "&")) return pointee_of(c, e);
    Operand operand = evaluate(c, e);
    if (!type_of(operand).is(Form::Cursor)) return as_place(c, std::move(operand), e);
    Place place = dereference(c, read(c, operand));
    place.name = "*" + c.text(e);
    return place;
}

Operand through_arrow_operator(Context& c, const ast::Expr& e, Operand operand) {
    const Type type = type_of(operand);
    Function* method =
        type.is(Form::Record) ? overload_for(c, c.records[type.record].methods, "operator->", 0) : nullptr;
    if (method == nullptr) return operand;
    return inline_call(c, *method, as_place(c, with_place(c, e, std::move(operand), &e), e), {});
}

std::optional<Value> compare_with_end(Context& c, const ast::Expr& e) {
    if (e.text != "==" && e.text != "!=") return std::nullopt;
    const int side = method_in(e.operands[0], "find", 1) != nullptr ? 0 : 1;
    const ast::Expr* find = method_in(e.operands[side], "find", 1);
    const ast::Expr* end = method_in(e.operands[1 - side], "end", 0);
    if (find == nullptr || end == nullptr || !is_same_path(find->operands[0], end->operands[0])) return std::nullopt;
    const auto set = [&]() -> Operand {
        return find->kind == ExprKind::Arrow ? pointee_of(c, find->operands[0], true) : evaluate(c, find->operands[0]);
    };
    {
        // A path that reads memory may lead to another set the second time.
        const Unevaluated unevaluated(c);
        const bool is_set = type_of(set()).is(Form::List);
        if (!is_set || unevaluated.reads_memory()) return std::nullopt;
    }
    const Operand found =
        invoke(c, *list_methods().find("contains"), e.operands[side], "find", as_place(c, set(), find->operands[0]));
    const ir::Expr contained = truth(c, read(c, found));
    return scalar({Form::Bool}, e.text == "!=" ? contained : apply(ir::Op::Not, contained));
}

Value compare_by_operator(Context& c, const ast::Expr& e, Operand left) {
    const Overloads& methods = c.records[type_of(left).record].methods;
    for (const std::string& op : {e.text, std::string("==")}) {
        Function* method = overload_for(c, methods, "operator" + op, 1);
        if (method == nullptr) continue;
        const Place self = as_place(c, std::move(left), e.operands[0]);
        const ir::Expr result = truth(c, read(c, inline_call(c, *method, self, Arguments(e.operands).subspan(1))));
        return scalar({Form::Bool}, op == e.text ? result : apply(ir::Op::Not, result));
    }
    c.fail(
        "'operator{}' is supported only as a member of the struct; without one, structs are compared member by member",
        e.text);
}

}  // namespace smr::lower
