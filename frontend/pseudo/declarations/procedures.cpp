// The program's entry points: `init`, `init_thread`, and the operations. A file that has no operation
// outside a class is taken to describe one object of that class, whose public methods the threads call.
#include <algorithm>

#include "frontend/pseudo/declarations/declarations.h"
#include "frontend/pseudo/expressions/integers.h"
#include "frontend/pseudo/library/builtins.h"
#include "frontend/slots.h"

namespace smr::lower {
namespace {

bool is_start(const Function& function) {
    return function.syntax->name == "init" || function.syntax->name == "init_thread";
}

bool is_operation(const Context& c, const Function& function) {
    const ast::Function& syntax = *function.syntax;
    if (!syntax.body || is_start(function) || syntax.kind != ast::Function::Kind::Ordinary ||
        syntax.name.starts_with("operator=") || syntax.name == "operator!=" || syntax.name == "operator->") {
        return false;
    }
    if (c.api.contains(syntax.name)) return true;
    return !function.is_inline && !function.is_static && function.is_public && !is_callback(c, function) &&
           !(c.api.empty() && c.options.choice.bindings.contains(syntax.name));
}

std::vector<Function*> operations_of(Context& c, int owner) {
    std::vector<Function*> operations;
    for (Function& function : c.functions) {
        if (function.owner == owner && is_operation(c, function)) operations.push_back(&function);
    }
    return operations;
}

bool mentions(const Context& c, const Record& record, const std::string& name) {
    const auto first = c.unit.tokens.begin() + static_cast<std::ptrdiff_t>(record.syntax->span.first);
    const auto last = c.unit.tokens.begin() + static_cast<std::ptrdiff_t>(record.syntax->span.last);
    return std::any_of(first, last, [&](const syntax::Token& token) { return token.is(name); });
}

/// The one class with public methods that no other such class uses.
int main_class(Context& c) {
    std::set<int> classes;
    for (const Function& function : c.functions) {
        if (function.owner >= 0 && is_operation(c, function)) classes.insert(function.owner);
    }
    std::vector<int> unused;
    for (const int candidate : classes) {
        const auto uses_it = [&](int other) {
            return other != candidate && c.records[other].outer < 0 &&
                   mentions(c, c.records[other], c.records[candidate].name);
        };
        if (c.records[candidate].outer < 0 && std::none_of(classes.begin(), classes.end(), uses_it))
            unused.push_back(candidate);
        if (unused.size() > 1) break;
    }
    c.position = c.unit.tokens.empty() ? Position{1, 1} : c.unit.tokens.back().position;
    if (unused.empty())
        c.fail(
            "the program has no operation; it needs a function that is not 'inline', 'static', 'init' or "
            "'init_thread'");
    if (unused.size() > 1) {
        c.fail(
            "both '{}' and '{}' could be the data structure; declare an object, and write a function for each "
            "operation on it",
            c.records[unused[0]].name, c.records[unused[1]].name);
    }
    return unused[0];
}

/// The program's own global of that class, or else a new one.
Place main_object(Context& c, int record) {
    const Static* first = nullptr;
    for (const Static& variable : c.statics) {
        if (!variable.place.type.is(Form::Record) || variable.place.type.record != record ||
            variable.syntax->per_thread)
            continue;
        const Setting position(c.position, variable.syntax->position);
        if (first != nullptr) c.assume("not-run", "threads call the methods of '{}' only", first->place.name);
        if (first == nullptr) first = &variable;
    }
    if (first != nullptr) return first->place;
    const Record& syntax = c.records[record];
    c.position = syntax.syntax->position;
    const Type type = declared_at(c, {Form::Record, record}, syntax.syntax);
    if (syntax.methods.contains(syntax.name) && overload_for(c, syntax.methods, syntax.name, 0) == nullptr) {
        c.fail("the constructor of '{0}' needs arguments; declare the object, as in '{0} object(...);'", syntax.name);
    }
    c.statics.push_back({nullptr, allocate_variable(c, is_boxed(c, type) ? "this" : "", type, ir::Storage::Global)});
    return c.statics.back().place;
}

/// What a variable's initialiser, whose code starts at `first`, does otherwise than in C++.
void note_static(Context& c, const Static& variable, std::size_t first) {
    const auto is_constant = [&](const ir::Instruction& instruction) {
        const ir::Action& action = instruction.action;
        if (const auto* allocation = std::get_if<ir::New>(&action))
            return c.found.static_objects.contains(allocation->target);
        if (const auto* assign = std::get_if<ir::Assign>(&action)) return assign->value.op == ir::Op::Constant;
        if (const auto* store = std::get_if<ir::Store>(&action))
            return store->value.op == ir::Op::Constant || is_boxed(c, variable.place.type);
        return std::holds_alternative<ir::SetUpdate>(action) || std::holds_alternative<ir::Jump>(action);
    };
    const std::string& name = variable.place.name;
    if (variable.in_function &&
        !std::all_of(c.code.begin() + static_cast<std::ptrdiff_t>(first), c.code.end(), is_constant))
        c.assume("static-initialiser",
                 "'{}' is initialised at the start, and not when its declaration is first reached", name);
    if (variable.syntax != nullptr && variable.syntax->per_thread && is_boxed(c, variable.place.type))
        c.assume("thread-exit", "no thread ends while others can still reach its '{}'", name);
}

class Procedures {
  public:
    explicit Procedures(Context& c) : c_(c), operations_(operations_of(c, -1)) {
        if (operations_.empty()) {
            owner_ = main_class(c);
            operations_ = operations_of(c, owner_);
            object_ = main_object(c, owner_);
        }
        for (const Function& function : c.functions) {
            if (function.role == nullptr || std::count(operations_.begin(), operations_.end(), &function) > 0) continue;
            c.position = function.role->position;
            c.fail("only an operation can have a role, and '{}' is not one", function.syntax->name);
        }
    }

    void lower_all() {
        Roles roles(c_, operations_);
        c_.program.init = start("init", false);
        c_.program.init_thread = start("init_thread", true);
        for (Function* function : operations_) c_.program.operations.push_back(operation(*function, roles));
        // A callback may retire with a further one.
        while (c_.program.callbacks.size() < c_.callbacks.size())
            c_.program.callbacks.push_back(lower_callback(c_, c_.callbacks[c_.program.callbacks.size()]));
    }

    /// Lowers a helper for the sake of its errors, with a variable for each parameter to stand on.
    void check(Function& function) {
        const Setting position(c_.position, function.syntax->position);
        const auto deduced = [](const Parameter& parameter) { return parameter.type.is(Form::Auto); };
        if (std::any_of(function.parameters.begin(), function.parameters.end(), deduced)) {
            if (function.syntax->is_inline || function.is_static || !function.is_public) return;
            c_.fail(
                "the template '{}' is never called, and an operation needs fixed types; write them out, or make it "
                "'inline'",
                function.syntax->name);
        }
        const auto stand_in = [&](const std::string& name, const Type& type) {
            if (!type.is(Form::Record) || !c_.next.pinned.contains(type.record))
                return allocate_variable(c_, name, type, ir::Storage::Local, true);
            return dereference(c_, scalar({Form::Address, type.record}, null_pointer()));
        };
        const Activation activation(
            c_, function.owner,
            function.has_self() ? std::optional(stand_in("this", {Form::Record, function.owner})) : std::nullopt);
        for (const Parameter& parameter : function.parameters) {
            define(c_, c_.frame().scopes[0], parameter.syntax->name, stand_in(parameter.syntax->name, parameter.type));
        }
        c_.frame().end = c_.label();
        lower_body(c_, function);
        c_.code.clear();
    }

  private:
    std::optional<Place> self_for(const Function& function) {
        return function.has_self() ? std::optional(unbox(c_, *object_)) : std::nullopt;
    }

    ir::Procedure start(const std::string& name, bool per_thread) {
        ir::Procedure procedure{name};
        for (const Static& variable : c_.statics) {
            if ((variable.syntax != nullptr && variable.syntax->per_thread) != per_thread) continue;
            const Activation activation(c_, variable.owner, std::nullopt);
            c_.position = variable.syntax != nullptr ? variable.syntax->position : c_.records[owner_].syntax->position;
            const bool given = variable.syntax != nullptr && variable.syntax->initializer;
            const std::size_t first = c_.code.size();
            initialize(c_, variable.place, given ? &*variable.syntax->initializer : nullptr, true);
            note_static(c_, variable, first);
        }
        c_.position = {};
        for (Function& function : c_.functions) {
            if (function.syntax->name != name || (function.owner >= 0 && function.owner != owner_)) continue;
            c_.position = procedure.position = function.syntax->position;
            if (function.owner >= 0 && function.used) continue;  // the constructor has called it
            if (!function.parameters.empty())
                c_.fail("'{}' takes no parameters; keep the data structure in globals", name);
            inline_call(c_, function, self_for(function), {});
            c_.position = c_.unit.tokens[function.syntax->body->span.last].position;
        }
        c_.emit(ir::Return{});
        procedure.code = c_.take_code();
        return procedure;
    }

    /// Binds a parameter to a new variable, and tells whether that is only a place for the caller's result.
    bool declare_parameter(const Parameter& parameter, int& variable) {
        const Setting position(c_.position, parameter.syntax->position);
        const std::string& name = parameter.syntax->name;
        const bool points = parameter.type.is(Form::Cursor) && parameter.type.element->is_scalar();
        const Type type = points ? *parameter.type.element : parameter.type;
        pin(c_, type);
        if (!type.is_scalar()) {
            c_.fail(
                "threads call '{}' with any arguments, so it cannot take a '{}'; make it an 'inline' helper, or pass "
                "numbers",
                function_->syntax->name, describe(c_, parameter.type));
        }
        const Place place = allocate_variable(c_, points ? "*" + name : name, type, ir::Storage::Local);
        variable = place.locations[0].target.first;
        define(c_, c_.frame().scopes[0], name, points ? Symbol(address_of(c_, place)) : Symbol(place));
        const bool hands_back = points || (parameter.reference && !parameter.syntax->type.inner[0].is_const);
        if (hands_back && type.is_pointer() && !c_.in_api)
            c_.assume("returned-pointer", "the caller of '{}' does not use the pointer that it gets in '{}'",
                      function_->syntax->name, name);
        return hands_back;
    }

    ir::Procedure operation(Function& function, Roles& roles) {
        function_ = &function;
        c_.position = function.syntax->position;
        ir::Procedure procedure{function.syntax->name, c_.position};
        if (function.result.is(Form::Auto)) c_.fail("write out the result type of the operation '{}'", procedure.name);
        if (function.result.is_scalar()) procedure.result = scalar_type(function.result);
        if (function.role != nullptr) {
            procedure.role = function.role->name;
            roles.claim(*function.role);
        }

        const Activation activation(c_, function.owner, self_for(function));
        const Setting in_api(c_.in_api, c_.api.contains(procedure.name));
        note_instance(c_, procedure.name, function.syntax->type_parameters);
        if (function.result.is_pointer() && !c_.in_api) {
            c_.assume("returned-pointer", "the caller of '{}' does not use the {} that it returns", procedure.name,
                      function.returns_reference ? "reference" : "pointer");
        }
        std::set<int> outputs;
        for (const Parameter& parameter : function.parameters) {
            if (is_source(c_, function, parameter)) {
                procedure.source = declare_source(c_, function, parameter);
                continue;
            }
            int& variable = procedure.parameters.emplace_back();
            if (declare_parameter(parameter, variable)) {
                outputs.insert(variable);
            } else {
                assume_in_range(c_, variable, parameter.type);
                assume_enumerator(c_, variable, parameter);
            }
        }
        lower_body(c_, function);
        procedure.code = c_.take_code();
        // What is only written needs no argument.
        for (ir::Instruction& instruction : procedure.code)
            for_each_read(instruction.action, [&](int& local) { outputs.erase(local); });
        std::erase_if(procedure.parameters, [&](int parameter) { return outputs.contains(parameter); });
        return procedure;
    }

    Context& c_;
    std::vector<Function*> operations_;
    int owner_ = -1;
    std::optional<Place> object_;
    const Function* function_ = nullptr;
};

}  // namespace

void lower_procedures(Context& c, bool check_unused) {
    Procedures procedures(c);
    procedures.lower_all();
    for (const ast::Expr* lemma : c.file_lemmas) {
        c.position = lemma->position;
        c.program.lemmas.push_back(lemma_from(c, lemma->operands));
    }
    for (std::size_t i = c.functions.size(); check_unused && i-- > 0;) {
        if (!c.functions[i].used && c.functions[i].syntax->body) procedures.check(c.functions[i]);
    }
}

}  // namespace smr::lower
