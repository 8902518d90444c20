// Builtins other than allocation, atomics and locks: marks, assertions, Lists, and helpers of C++ and Linux.
#include "frontend/pseudo/library/builtins.h"

#include <algorithm>

#include "frontend/pseudo/expressions/integers.h"

namespace smr::lower {
namespace {

using ir::Op;

bool calls_builtin(Context& c, const ast::Expr& callee, const char* name) {
    if (callee.kind != ast::Expr::Kind::Name || callee.text != name) return false;
    const auto own = c.free_functions.find(name);
    return own == c.free_functions.end() || !own->second[0]->syntax->body;
}

Builtin on_mark(Op op) {
    return {Takes::Nothing, 1, 1, [=](Context& c, const Invocation& call) {
                const Value pointer = value_of(c, call.arguments[0]);
                c.found.uses_marks = true;
                return scalar(op == Op::IsMarked ? Type{Form::Bool} : pointer.type, apply(op, as_address(c, pointer)));
            }};
}

/// `cond && "message"` is the usual way to comment on an assertion.
ir::Expr asserted(Context& c, const ast::Expr& e) {
    const bool commented =
        e.kind == ast::Expr::Kind::Binary && e.text == "&&" && e.operands[1].kind == ast::Expr::Kind::String;
    return truth_of(c, commented ? e.operands[0] : e);
}

Builtin statement(int fewest, int most, const std::function<void(Context&, const Invocation&)>& emit) {
    return {Takes::Nothing, fewest, most, [=](Context& c, const Invocation& call) {
                emit(c, call);
                return Value{};
            }};
}

void add_checks(Builtins& functions) {
    functions.add("assume __VERIFIER_assume", statement(1, 1, [](Context& c, const Invocation& call) {
                      ir::Expr condition = truth_of(c, call.arguments[0]);
                      if (constant_of(condition) != 1) c.emit(ir::Assume{std::move(condition)});
                  }));
    functions.add("assert __VERIFIER_assert", statement(1, 1, [](Context& c, const Invocation& call) {
                      c.check(asserted(c, call.arguments[0]), ir::Fault::Assertion);
                  }));
    functions.add("BUG_ON", statement(1, 1, [](Context& c, const Invocation& call) {
                      c.check(apply(Op::Not, truth_of(c, call.arguments[0])), ir::Fault::Assertion);
                  }));
    functions.add("abort BUG __builtin_trap __builtin_unreachable", statement(0, 0, [](Context& c, const Invocation&) {
                      c.check(boolean(false), ir::Fault::Assertion);
                  }));
    functions.add("static_assert _Static_assert", statement(1, 2, [](Context& c, const Invocation& call) {
                      if (constant(c, call.arguments[0], "the condition of a static assertion") == 0)
                          c.fail("this static assertion fails");
                  }));
    functions.add("lemma",
                  statement(1, 1, [](Context& c, const Invocation& call) { c.emit(lemma_from(c, call.arguments)); }));
}

void add_marks(Builtins& functions) {
    functions.add("mark", on_mark(Op::Mark));
    functions.add("unmark", on_mark(Op::Unmark));
    functions.add("is_marked", on_mark(Op::IsMarked));
}

Operand lower_extreme(Context& c, const Invocation& call) {
    const Holding holding(c);
    const auto operand = [&](int i) {
        Value value = hold(c, value_of(c, call.arguments[i]), {&call.call, i}, c.text(call.arguments[i]));
        value.parts[0] = simple(c, as_number(c, value), c.text(call.arguments[i]));
        return value;
    };
    const Value a = operand(0);
    const Value b = operand(1);
    const Type type = arithmetic_type(a.type, b.type);
    return scalar(type, select(call.name == "min" ? is_less(c, a, b) : is_less(c, b, a), convert(c, a, type).parts[0],
                               convert(c, b, type).parts[0]));
}

Operand lower_swap(Context& c, const Invocation& call) {
    const Place other = hold(c, place_of(c, call.arguments[0]), {&call.call, 1});
    const Value first = hold(c, read(c, *call.place), {&call.call, 2}, call.place->name);
    write(c, *call.place, convert(c, read(c, other), call.place->type), natural_order(call.place->type));
    write(c, other, convert(c, first, other.type), natural_order(other.type));
    return Value{};
}

Operand lower_plain_exchange(Context& c, const Invocation& call) {
    const Value value = value_as(c, call.arguments[0], call.place->type);
    Value old = hold(c, read(c, *call.place), {&call.call, 1}, call.place->name);
    write(c, *call.place, value, natural_order(call.place->type));
    return old;
}

bool has_set(const Context& c, const Type& type) {
    if (!type.is(Form::Record)) return type.is(Form::Array) ? has_set(c, *type.element) : type.is(Form::List);
    const std::vector<Member>& members = c.records[type.record].members;
    return std::any_of(members.begin(), members.end(), [&](const Member& member) { return has_set(c, member.type); });
}

Operand lower_move(Context& c, const Invocation& call) {
    Operand operand = evaluate(c, call.arguments[0]);
    if (has_set(c, type_of(operand)))
        c.assume("moved-set", "'{}' keeps its elements when it is moved from", c.text(call.arguments[0]));
    return operand;
}

Operand lower_random(Context& c, const Invocation& call) {
    Value value = any_value(c, {Form::Int}, c.text(call.call));
    c.emit(ir::Assume{apply(Op::Not, apply(Op::Less, value.parts[0], number(0)))});
    return value;
}

void add_values(Builtins& functions) {
    const auto any = [](Form form) {
        return Builtin{Takes::Nothing, 0, 0,
                       [=](Context& c, const Invocation& call) { return any_value(c, {form}, c.text(call.call)); }};
    };
    functions.add("nondet nondet_bool __VERIFIER_nondet_bool", any(Form::Bool));
    functions.add("nondet_int __VERIFIER_nondet_int", any(Form::Int));
    functions.add("rand random", {Takes::Nothing, 0, 0, lower_random});
    functions.add("min max", {Takes::Nothing, 2, 2, lower_extreme});
    functions.add("std::swap", {Takes::Place, 1, 1, lower_swap});
    functions.add("std::exchange", {Takes::Place, 1, 1, lower_plain_exchange});
    const auto first = [](Context& c, const Invocation& call) { return evaluate(c, call.arguments[0]); };
    functions.add("ATOMIC_VAR_INIT ATOMIC_INIT", {Takes::Nothing, 1, 1, first});
    functions.add("move", {Takes::Nothing, 1, 1, lower_move});
    functions.add("likely unlikely", {Takes::Nothing, 1, 1, [](Context& c, const Invocation& call) {
                                          return scalar({Form::Bool}, truth_of(c, call.arguments[0]));
                                      }});
    functions.add("__builtin_expect", {Takes::Nothing, 2, 2, first});
    // Other threads may run for any length of time between any two steps, so a pause adds nothing.
    functions.add(
        "cpu_relax caa_cpu_relax _mm_pause __builtin_ia32_pause sched_yield pthread_yield thrd_yield yield barrier",
        statement(0, 0, [](Context&, const Invocation&) {}));
    functions.add("usleep sleep udelay atomic_signal_fence __atomic_signal_fence",
                  statement(1, 1, [](Context& c, const Invocation& call) { discard(c, call.arguments[0]); }));
}

/// Calls `emit` with each set that the List may be, and the element that the call names.
void on_list(Context& c, const Invocation& call, const std::function<void(int set, const ir::Expr& element)>& emit) {
    const Type pointer{Form::Address, call.place->type.record};
    const ir::Expr element = call.arguments.empty() ? null_pointer() : value_as(c, call.arguments[0], pointer).parts[0];
    if (call.place->type.standard) c.note(Handed{element, pointer.record, Handed::To::Set});
    for_each_location(c, *call.place, [&](const Place& one) { emit(one.locations[0].target.first, element); });
}

Builtin list_update(ir::SetUpdate::How how, int arguments) {
    return statement(arguments, arguments, [=](Context& c, const Invocation& call) {
        on_list(c, call, [&](int set, const ir::Expr& element) { c.emit(ir::SetUpdate{how, set, element}); });
    });
}

Operand list_contains(Context& c, const Invocation& call) {
    const int result = c.temporary(c.text(call.call), {ir::Kind::Bool});
    on_list(c, call, [&](int set, const ir::Expr& element) { c.emit(ir::SetContains{result, set, element}); });
    return scalar({Form::Bool}, c.local(result));
}

Operand list_empty(Context& c, const Invocation& call) {
    const ir::Expr snapshot = c.copy(read(c, *call.place).parts[0], call.place->name);
    return outcome(c, c.text(call.call), [&](Label empty, Label filled) {
        const int element = c.temporary("an element", {ir::Kind::Pointer, call.place->type.record});
        c.emit(ir::SetTake{element, static_cast<int>(snapshot.value), empty});
        c.jump(filled);
    });
}

}  // namespace

void Builtins::add(std::string_view names, const Builtin& builtin) {
    while (!names.empty()) {
        const std::string_view name = names.substr(0, names.find(' '));
        table_.emplace(name, builtin);
        names.remove_prefix(std::min(names.size(), name.size() + 1));
    }
}

const Builtin* Builtins::find(const std::string& name) const {
    const auto found = table_.find(name);
    return found == table_.end() ? nullptr : &found->second;
}

std::vector<std::string> Builtins::names() const {
    std::vector<std::string> result;
    for (const auto& [name, builtin] : table_) result.push_back(name);
    return result;
}

const Builtins& builtin_functions() {
    static const Builtins kFunctions = [] {
        Builtins functions;
        for (const auto add : {add_checks, add_marks, add_values, add_allocation_functions, add_deferred_frees,
                               add_atomic_functions, add_lock_functions})
            add(functions);
        return functions;
    }();
    return kFunctions;
}

const Builtins& list_methods() {
    static const Builtins kMethods = [] {
        Builtins methods;
        methods.add("add insert", list_update(ir::SetUpdate::How::Add, 1));
        methods.add("remove erase", list_update(ir::SetUpdate::How::Remove, 1));
        methods.add("clear", list_update(ir::SetUpdate::How::Clear, 0));
        methods.add("contains count", {Takes::Nothing, 1, 1, list_contains});
        methods.add("empty", {Takes::Nothing, 0, 0, list_empty});
        return methods;
    }();
    return kMethods;
}

std::string_view advice_on_function(const std::string& name) {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 6> kAdvice = {{
        {" printf fprintf puts putchar perror printk pr_info pr_err pr_debug ",
         "remove the output, or state what must hold with assert()"},
        {" pthread_create pthread_join thrd_create kthread_run ",
         "remove the test driver, since any number of threads call the operations"},
        {" pthread_self gettid smp_processor_id get_id ",
         "give each thread a 'thread_local' number or record in 'init_thread'"},
        {" realloc posix_memalign alloca ", "allocate one struct with 'new' or malloc(sizeof(T))"},
        {" memcpy memmove memcmp strcmp strcpy ", "assign or compare the struct or its fields"},
        {" exit _exit longjmp setjmp ",
         "write assert(false) if this must not happen, or assume(false) to leave such runs out"},
    }};
    for (const auto& [names, advice] : kAdvice) {
        if (names.find(" " + name + " ") != std::string_view::npos) return advice;
    }
    return "";
}

bool is_nondet(Context& c, const ast::Expr& e) {
    return e.kind == ast::Expr::Kind::Call && e.operands.size() == 1 && calls_builtin(c, e.operands[0], "nondet");
}

Value any_value(Context& c, const Type& type, const std::string& name) {
    if (type.is(Form::Bool)) return outcome(c, name, [&](Label yes, Label no) { c.emit(ir::Choose{{yes, no}}); });
    const int target = c.temporary(name, scalar_type(type));
    c.emit(ir::Input{target});
    assume_in_range(c, target, type);
    return scalar(type.is(Form::Int) ? integer_type(type.bits, type.is_unsigned) : Type{type.form}, c.local(target));
}

bool is_bare_malloc(Context& c, const ast::Expr& e) {
    return c.unit.dialect == syntax::Dialect::Seal && calls_builtin(c, e, "malloc");
}

Value bare_malloc(Context& c, const Type& pointer) {
    if (!pointer.is(Form::Address) || pointer.record < 0)
        c.fail("a bare 'malloc' must be assigned to a pointer to a struct");
    return allocate_object(c, {Form::Record, pointer.record}, "malloc", true);
}

}  // namespace smr::lower
