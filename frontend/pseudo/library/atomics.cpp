// Atomic accesses in the spellings of the language itself, C11, C++, GCC and Linux. Operands are evaluated first, as
// steps of their own. On a struct, each of these works on all members in one step.
#include "frontend/pseudo/expressions/integers.h"
#include "frontend/pseudo/library/builtins.h"

namespace smr::lower {
namespace {

using ir::Order;

bool is_weak(Order order) { return order != Order::SeqCst && order != Order::Plain; }

/// The order that an argument names, or `usual` if the call ends before it. An order that a spelling implies is one of
/// Linux's model or of liburcu's, but for GCC's two builtins for locks.
Order order_at(Context& c, const Invocation& call, std::size_t index, Order usual = Order::SeqCst) {
    if (index >= call.arguments.size()) {
        if (is_weak(usual) && call.name.starts_with("__sync_")) {
            c.program.has_memory_orders = true;
        } else if (is_weak(usual)) {
            c.assume("other-memory-model",
                     "code with '{}' is written to the memory model of Linux or of a library, and is checked as if "
                     "memory were sequentially consistent",
                     call.name);
        }
        return usual;
    }
    constexpr std::array kOrders = {Order::Relaxed, Order::Acquire,        Order::Acquire,
                                    Order::Release, Order::AcquireRelease, Order::SeqCst};
    const auto value = static_cast<std::size_t>(constant(c, call.arguments[index], "a memory order"));
    if (value >= kOrders.size()) c.fail("'{}' is not a memory order", c.text(call.arguments[index]));
    c.program.has_memory_orders = c.program.has_memory_orders || is_weak(kOrders.at(value));
    return kOrders.at(value);
}

/// For a call that cannot name an order.
Order implied(Context& c, const Invocation& call, Order order) {
    return order_at(c, call, call.arguments.size(), order);
}

/// The order of a CAS that fails, if only one is given.
Order without_release(Order order) {
    return order == Order::AcquireRelease ? Order::Acquire : order == Order::Release ? Order::Relaxed : order;
}

const Place& atomic_place(Context& c, const Invocation& call) {
    const Type& type = call.place->type;
    // Linux's accessors are for one machine word.
    const Builtin* function = builtin_functions().find(call.name);
    const bool one_word = function != nullptr && function->takes == Takes::Place;
    if (!type.is_scalar() && (one_word || !type.is(Form::Record)))
        c.fail("'{}' cannot work on '{}', of type '{}'", call.name, call.place->name, describe(c, type));
    return *call.place;
}

Value held_operand(Context& c, const Invocation& call, int index) {
    const ast::Expr& e = call.arguments[index];
    return hold(c, value_as(c, e, atomic_place(c, call).type), {&call.call, index}, c.text(e));
}

/// The value of a place, in variables that a write to it leaves alone.
Value snapshot(Context& c, const Place& place, Order order) {
    Value value = read(c, place, order);
    if (place.locations.size() == 1 && place.locations[0].target.storage == ir::Storage::Local &&
        !place.locations[0].index) {
        for (ir::Expr& part : value.parts) part = c.copy(part, place.name);
    }
    return value;
}

struct Comparison {
    Value expected;
    Value desired;
    Order order = Order::SeqCst;
    Order failure = Order::SeqCst;
    bool weak = false;
};

/// Jumps to one of the labels, outside the atomic step, and gives the value that it found.
Value compare_and_swap(Context& c, const Place& place, const Comparison& how, Label swapped, Label failed) {
    const AtomicBlock step(c, {ir::Atomic::Form::Update, how.order, how.failure});
    const Label equal = c.label();
    Value found = snapshot(c, place, how.order);
    c.branch(are_equal(c, found, how.expected), equal, failed);
    c.bind(equal);
    if (how.weak) {
        const Label honest = c.label();
        c.emit(ir::Choose{{honest, failed}, true});
        c.bind(honest);
    }
    write(c, place, how.desired, how.order);
    c.jump(swapped);
    return found;
}

Comparison by_value(Context& c, const Invocation& call) {
    Value expected = held_operand(c, call, 0);
    return {std::move(expected), held_operand(c, call, 1)};
}

Operand cas_giving_success(Context& c, const Invocation& call) {
    const Comparison how = by_value(c, call);
    return outcome(c, c.text(call.call), [&](Label swapped, Label failed) {
        for_each_location(c, *call.place, [&](const Place& one) { compare_and_swap(c, one, how, swapped, failed); });
    });
}

Value cas_giving_old(Context& c, const Invocation& call, Order order, Order failure) {
    const Label done = c.label();
    Comparison how = by_value(c, call);
    how.order = order;
    how.failure = failure;
    Value found = compare_and_swap(c, *call.place, how, done, done);
    c.bind(done);
    return found;
}

/// Linux's CAS orders nothing when it fails.
Builtin linux_cas(Order order) {
    return {Takes::Pointer, 2, 2, [=](Context& c, const Invocation& call) {
                return cas_giving_old(c, call, order, implied(c, call, Order::Relaxed));
            }};
}

/// Papers and books give these names several meanings, and a program that only declares one does not say which.
Operand cas_by_name(Context& c, const Invocation& call) {
    const Function* prototype = overload_for(c, c.free_functions, call.name, 3);
    if (prototype != nullptr && prototype->syntax->body) prototype = nullptr;
    const bool like_place =
        prototype != nullptr && !prototype->result.is(Form::Bool) && same_shape(prototype->result, call.place->type);
    const bool gives_old = like_place && (call.name == "compare_and_swap" || !prototype->result.is_number());
    if (call.name != "CAS" || prototype != nullptr) {
        c.assume("argument-order",
                 "'{}' takes a place, the expected value and the new one, in that order, and gives {}", call.name,
                 gives_old ? "the value that it found" : "whether it swapped");
    }
    if (gives_old) return cas_giving_old(c, call, Order::SeqCst, Order::SeqCst);
    return cas_giving_success(c, call);
}

struct ExchangeStyle {
    Takes expected;
    std::optional<bool> weak;  ///< Nothing if the third argument tells.
    bool desired_by_pointer = false;
    std::optional<Order> linux_order;  ///< For a spelling that names no order.
};

/// On failure the value that was found is written to the expected one.
Operand compare_exchange(Context& c, const Invocation& call, ExchangeStyle style) {
    const Place& place = atomic_place(c, call);
    const Place expected = hold(c, place_argument(c, call.arguments[0], style.expected), {&call.call, 0});
    Comparison how;
    how.desired = style.desired_by_pointer ? convert(c, read(c, pointee_of(c, call.arguments[1])), place.type)
                                           : value_as(c, call.arguments[1], place.type);
    how.expected = convert(c, read(c, expected), place.type);
    how.weak = style.weak ? *style.weak : constant(c, call.arguments[2], "the flag for a weak CAS") != 0;
    const std::size_t orders = style.weak ? 2 : 3;
    how.order = style.linux_order ? *style.linux_order : order_at(c, call, orders);
    how.failure = style.linux_order ? implied(c, call, Order::Relaxed) : without_release(how.order);
    if (call.arguments.size() > orders + 1) how.failure = order_at(c, call, orders + 1);
    return outcome(c, c.text(call.call), [&](Label swapped, Label done) {
        const Label failed = c.label();
        const Value found = compare_and_swap(c, place, how, swapped, failed);
        c.bind(failed);
        write(c, expected, convert(c, found, expected.type), natural_order(expected.type));
        c.jump(done);
    });
}

Builtin exchanging(Takes takes, int fewest, int most, ExchangeStyle style) {
    return {takes, fewest, most, [=](Context& c, const Invocation& call) { return compare_exchange(c, call, style); }};
}

Builtin loading(Takes takes, int most, Order usual) {
    return {takes, 0, most, [=](Context& c, const Invocation& call) {
                return read(c, atomic_place(c, call), order_at(c, call, 0, usual));
            }};
}

Builtin storing(Takes takes, int most, Order usual) {
    return {takes, 1, most, [=](Context& c, const Invocation& call) {
                write(c, *call.place, value_as(c, call.arguments[0], atomic_place(c, call).type),
                      order_at(c, call, 1, usual));
                return Value{};
            }};
}

Builtin swapping(Takes takes, Order usual) {
    return {takes, 1, 2, [=](Context& c, const Invocation& call) {
                Value value = held_operand(c, call, 0);
                return read_modify_write(c, *call.place, order_at(c, call, 1, usual),
                                         [&](const Value&) { return value; });
            }};
}

enum class Gives : std::uint8_t { Old, New, IsZero };

Value fetch(Context& c, const Place& place, const std::string& op, const Value& operand, Order order, Gives gives) {
    const auto change = [&](const Value& old) { return convert(c, combine(c, op, old, operand), place.type); };
    Value old = read_modify_write(c, place, order, change);
    if (gives == Gives::Old) return old;
    return gives == Gives::New ? change(old) : scalar({Form::Bool}, apply(ir::Op::Not, truth(c, change(old))));
}

Builtin fetching(Takes takes, const std::string& op, Gives gives) {
    return {
        takes, 1, 2, [=](Context& c, const Invocation& call) {
            const Value operand = hold(c, value_of(c, call.arguments[0]), {&call.call, 0}, c.text(call.arguments[0]));
            return fetch(c, atomic_place(c, call), op, operand, order_at(c, call, 1), gives);
        }};
}

/// Linux puts the operand before the pointer.
Builtin fetching_reversed(const std::string& op, Gives gives, Order order) {
    return {
        Takes::Nothing, 2, 2, [=](Context& c, const Invocation& call) {
            const Value operand = hold(c, value_of(c, call.arguments[0]), {&call.call, 0}, c.text(call.arguments[0]));
            return fetch(c, place_argument(c, call.arguments[1], Takes::Pointer), op, operand, implied(c, call, order),
                         gives);
        }};
}

Builtin counting(const std::string& op, Gives gives, Order order) {
    return {Takes::Pointer, 0, 0, [=](Context& c, const Invocation& call) {
                return fetch(c, atomic_place(c, call), op, scalar({Form::Int}, number(1)), implied(c, call, order),
                             gives);
            }};
}

Operand increment_unless_zero(Context& c, const Invocation& call) {
    const Order order = implied(c, call, call.name.starts_with("refcount") ? Order::Relaxed : Order::SeqCst);
    const Value old = read_modify_write(c, atomic_place(c, call), order, [&](const Value& count) {
        const Value more = calculate(c, "+", count, scalar({Form::Int}, number(1)));
        return convert(c, scalar(more.type, select(truth(c, count), more.parts[0], number(0))), call.place->type);
    });
    return scalar({Form::Bool}, truth(c, old));
}

Value flag_value(Context& c, const Invocation& call, bool set) {
    return convert(c, scalar({Form::Int}, number(set ? 1 : 0)), atomic_place(c, call).type);
}

Operand test_and_set(Context& c, const Invocation& call) {
    const auto set = [&](const Value&) { return flag_value(c, call, true); };
    return scalar({Form::Bool}, truth(c, read_modify_write(c, *call.place, order_at(c, call, 0), set)));
}

Builtin clearing(Order usual) {
    return {Takes::Pointer, 0, 1, [=](Context& c, const Invocation& call) {
                write(c, *call.place, flag_value(c, call, false), order_at(c, call, 0, usual));
                return Value{};
            }};
}

Builtin fencing(int arguments, Order usual) {
    return {Takes::Nothing, arguments, arguments, [=](Context& c, const Invocation& call) {
                c.emit(ir::Fence{order_at(c, call, 0, usual)});
                return Value{};
            }};
}

// GCC's generic builtins pass values through pointers.
Operand load_through(Context& c, const Invocation& call) {
    const Place result = hold(c, pointee_of(c, call.arguments[0]), {&call.call, 0});
    write(c, result, convert(c, read(c, atomic_place(c, call), order_at(c, call, 1)), result.type), Order::Plain);
    return Value{};
}

Operand store_through(Context& c, const Invocation& call) {
    write(c, *call.place, convert(c, read(c, pointee_of(c, call.arguments[0])), atomic_place(c, call).type),
          order_at(c, call, 1));
    return Value{};
}

constexpr std::array<std::pair<const char*, const char*>, 5> kFetchOperators = {
    {{"add", "+"}, {"sub", "-"}, {"and", "&"}, {"or", "|"}, {"xor", "^"}}};

void add_loads_and_stores(Builtins& f) {
    f.add("atomic_load atomic_load_explicit __atomic_load_n", loading(Takes::Pointer, 1, Order::SeqCst));
    f.add("atomic_store atomic_store_explicit __atomic_store_n", storing(Takes::Pointer, 2, Order::SeqCst));
    f.add("atomic_init", storing(Takes::Pointer, 1, Order::Plain));
    f.add("__atomic_load", {Takes::Pointer, 2, 2, load_through});
    f.add("__atomic_store", {Takes::Pointer, 2, 2, store_through});
    f.add("READ_ONCE rcu_access_pointer CMM_LOAD_SHARED", loading(Takes::Place, 0, Order::Relaxed));
    f.add("rcu_dereference rcu_dereference_raw", loading(Takes::Place, 0, Order::Acquire));
    // The second argument is a note for Linux's lock checker, and is not evaluated in an ordinary build.
    f.add("rcu_dereference_protected rcu_dereference_check",
          {Takes::Place, 1, 1, [](Context& c, const Invocation& call) {
               return read(c, atomic_place(c, call), implied(c, call, Order::Acquire));
           }});
    f.add("WRITE_ONCE RCU_INIT_POINTER CMM_STORE_SHARED", storing(Takes::Place, 1, Order::Relaxed));
    f.add("rcu_assign_pointer", storing(Takes::Place, 1, Order::Release));
    f.add("smp_load_acquire", loading(Takes::Pointer, 0, Order::Acquire));
    f.add("smp_store_release", storing(Takes::Pointer, 1, Order::Release));
    f.add("atomic_read refcount_read uatomic_read", loading(Takes::Pointer, 0, Order::Relaxed));
    f.add("atomic_set refcount_set uatomic_set", storing(Takes::Pointer, 1, Order::Relaxed));
    f.add("atomic_flag_clear atomic_flag_clear_explicit __atomic_clear", clearing(Order::SeqCst));
    f.add("__sync_lock_release", clearing(Order::Release));
    f.add("fence mfence _mm_mfence __sync_synchronize smp_mb cmm_smp_mb mb", fencing(0, Order::SeqCst));
    f.add("smp_rmb rmb", fencing(0, Order::Acquire));
    f.add("smp_wmb wmb", fencing(0, Order::Release));
    f.add("atomic_thread_fence __atomic_thread_fence", fencing(1, Order::SeqCst));
}

void add_updates(Builtins& f) {
    f.add("CAS cas CAS2 DWCAS compare_and_swap compare_and_set", {Takes::Either, 2, 2, cas_by_name});
    f.add("__sync_bool_compare_and_swap", {Takes::Pointer, 2, 2, cas_giving_success});
    f.add("__sync_val_compare_and_swap", {Takes::Pointer, 2, 2, [](Context& c, const Invocation& call) {
                                              return cas_giving_old(c, call, Order::SeqCst, Order::SeqCst);
                                          }});
    f.add("atomic_compare_exchange_strong atomic_compare_exchange_strong_explicit",
          exchanging(Takes::Pointer, 2, 4, {Takes::Pointer, false}));
    f.add("atomic_compare_exchange_weak atomic_compare_exchange_weak_explicit",
          exchanging(Takes::Pointer, 2, 4, {Takes::Pointer, true}));
    f.add("__atomic_compare_exchange_n", exchanging(Takes::Pointer, 5, 5, {Takes::Pointer}));
    f.add("__atomic_compare_exchange", exchanging(Takes::Pointer, 5, 5, {Takes::Pointer, std::nullopt, true}));
    f.add("exchange XCHG SWAP FAS fetch_and_store atomic_exchange atomic_exchange_explicit __atomic_exchange_n",
          swapping(Takes::Either, Order::SeqCst));
    f.add("__sync_lock_test_and_set", swapping(Takes::Either, Order::Acquire));
    f.add("test_and_set TAS atomic_flag_test_and_set atomic_flag_test_and_set_explicit __atomic_test_and_set",
          {Takes::Either, 0, 1, test_and_set});
    f.add("FAA faa", fetching(Takes::Either, "+", Gives::Old));
    for (const auto& [name, op] : kFetchOperators) {
        f.add(fmt::format("fetch_{0} fetch_and_{0} atomic_fetch_{0} atomic_fetch_{0}_explicit __atomic_fetch_{0} "
                          "__sync_fetch_and_{0}",
                          name),
              fetching(Takes::Either, op, Gives::Old));
        f.add(fmt::format("__atomic_{0}_fetch __sync_{0}_and_fetch", name), fetching(Takes::Pointer, op, Gives::New));
    }
}

/// Those that give a result are fully ordered unless a suffix says otherwise, and the others are not ordered.
void add_linux_updates(Builtins& f) {
    constexpr std::array<std::pair<const char*, Order>, 4> kSuffixes = {{{"", Order::SeqCst},
                                                                         {"_relaxed", Order::Relaxed},
                                                                         {"_acquire", Order::Acquire},
                                                                         {"_release", Order::Release}}};
    for (const auto& [suffix, order] : kSuffixes) {
        f.add(fmt::format("cmpxchg{0} atomic_cmpxchg{0}", suffix), linux_cas(order));
        f.add(fmt::format("try_cmpxchg{0} atomic_try_cmpxchg{0}", suffix),
              exchanging(Takes::Pointer, 2, 2, {Takes::Pointer, false, false, order}));
        f.add(fmt::format("xchg{0} atomic_xchg{0}", suffix), swapping(Takes::Either, order));
        f.add(fmt::format("atomic_add_return{}", suffix), fetching_reversed("+", Gives::New, order));
        f.add(fmt::format("atomic_sub_return{}", suffix), fetching_reversed("-", Gives::New, order));
        f.add(fmt::format("atomic_inc_return{}", suffix), counting("+", Gives::New, order));
        f.add(fmt::format("atomic_dec_return{}", suffix), counting("-", Gives::New, order));
    }
    f.add("uatomic_cmpxchg rcu_cmpxchg_pointer", linux_cas(Order::SeqCst));
    f.add("uatomic_xchg rcu_xchg_pointer", swapping(Takes::Either, Order::SeqCst));
    f.add("atomic_add", fetching_reversed("+", Gives::New, Order::Relaxed));
    f.add("atomic_sub", fetching_reversed("-", Gives::New, Order::Relaxed));
    f.add("atomic_inc refcount_inc", counting("+", Gives::New, Order::Relaxed));
    f.add("atomic_dec", counting("-", Gives::New, Order::Relaxed));
    f.add("atomic_dec_and_test", counting("-", Gives::IsZero, Order::SeqCst));
    f.add("refcount_dec_and_test", counting("-", Gives::IsZero, Order::AcquireRelease));
    f.add("atomic_inc_not_zero refcount_inc_not_zero", {Takes::Pointer, 0, 0, increment_unless_zero});
}

}  // namespace

Value read_modify_write(Context& c, const Place& place, Order order, const std::function<Value(const Value&)>& change) {
    const AtomicBlock step(c, {ir::Atomic::Form::Update, order, without_release(order)});
    Value old = snapshot(c, place, order);
    write(c, place, change(old), order);
    return old;
}

void add_atomic_functions(Builtins& functions) {
    add_loads_and_stores(functions);
    add_updates(functions);
    add_linux_updates(functions);
}

const Builtins& atomic_methods() {
    static const Builtins kMethods = [] {
        Builtins methods;
        methods.add("load test", loading(Takes::Nothing, 1, Order::SeqCst));
        methods.add("store", storing(Takes::Nothing, 2, Order::SeqCst));
        methods.add("exchange", swapping(Takes::Nothing, Order::SeqCst));
        methods.add("compare_exchange_strong compare_exchange",
                    exchanging(Takes::Nothing, 2, 4, {Takes::Place, false}));
        methods.add("compare_exchange_weak", exchanging(Takes::Nothing, 2, 4, {Takes::Place, true}));
        methods.add("test_and_set", {Takes::Nothing, 0, 1, test_and_set});
        methods.add("clear", clearing(Order::SeqCst));
        for (const auto& [name, op] : kFetchOperators)
            methods.add(fmt::format("fetch_{}", name), fetching(Takes::Nothing, op, Gives::Old));
        return methods;
    }();
    return kMethods;
}

}  // namespace smr::lower
