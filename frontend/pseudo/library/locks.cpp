// Locks, in the spellings of the language itself, C++, POSIX and Linux. A lock is a number that is 1 while it is held.
#include "frontend/pseudo/library/builtins.h"

namespace smr::lower {
namespace {

Value lock_state(Context& c, const Place& lock, bool held) {
    if (!lock.type.is_number())
        c.fail("'{}' is not a lock: its type is '{}', and a lock's is 'lock_t'", lock.name, describe(c, lock.type));
    return scalar(lock.type, lock.type.is(Form::Bool) ? boolean(held) : number(held ? 1 : 0));
}

/// A lock may also be a struct of the program's with these two methods.
bool call_own(Context& c, const Place& lock, const std::string& name) {
    Function* method =
        lock.type.is(Form::Record) ? overload_for(c, c.records[lock.type.record].methods, name, 0) : nullptr;
    if (method != nullptr) inline_call(c, *method, lock, {});
    return method != nullptr;
}

void acquire(Context& c, const Place& lock) {
    if (call_own(c, lock, "lock")) return;
    const Value held = lock_state(c, lock, true);
    for_each_location(c, lock, [&](const Place& one) {
        const AtomicBlock step(c, {ir::Atomic::Form::Update, ir::Order::Acquire, ir::Order::Relaxed});
        c.emit(ir::Assume{apply(ir::Op::Not, truth(c, read(c, one, ir::Order::Acquire))), true});
        write(c, one, held, ir::Order::Acquire);
    });
}

void release(Context& c, const Place& lock) {
    if (!call_own(c, lock, "unlock")) write(c, lock, lock_state(c, lock, false), ir::Order::Release);
}

/// POSIX's functions give 0 for success.
Value success() { return scalar({Form::Int}, number(0)); }

Operand lower_lock(Context& c, const Invocation& call) {
    acquire(c, *call.place);
    return success();
}

Operand lower_unlock(Context& c, const Invocation& call) {
    release(c, *call.place);
    return success();
}

Operand lower_lock_init(Context& c, const Invocation& call) {
    if (!call.arguments.empty()) {
        const std::optional<Value> attributes = try_constant(c, call.arguments[0]);
        if (!attributes) c.fail("attributes of a lock are not supported; pass NULL");
    }
    write(c, *call.place, lock_state(c, *call.place, false), ir::Order::Plain);
    return success();
}

/// It still touches the lock, which may lie in freed memory.
Operand lower_lock_destroy(Context& c, const Invocation& call) {
    read(c, *call.place);
    return success();
}

Builtin trying(bool zero_on_success) {
    return {Takes::Either, 0, 0, [=](Context& c, const Invocation& call) {
                const Value held = lock_state(c, *call.place, true);
                const ir::Expr busy = truth(c, read_modify_write(c, *call.place, ir::Order::Acquire,
                                                                 [&](const Value&) { return Value(held); }));
                constexpr int kBusy = 16;  // EBUSY
                return zero_on_success ? scalar({Form::Int}, select(busy, number(kBusy), number(0)))
                                       : scalar({Form::Bool}, apply(ir::Op::Not, busy));
            }};
}

}  // namespace

void open_guard(Context& c, const Place& lock, const std::string& name, Use use) {
    acquire(c, lock);
    Entry guard{Entry::Kind::Guard, lock, use};
    if (c.plan.assigned.contains(use)) {
        guard.owns = c.temporary(name + ".owns_lock()", {ir::Kind::Bool});
        c.emit(ir::Assign{guard.owns, boolean(true)});
    }
    push_entry(c, std::move(guard));
}

void close_guard(Context& c, const Entry& guard) {
    if (guard.owns < 0) return release(c, *guard.place);
    const Label held = c.label();
    const Label done = c.label();
    c.branch(c.local(guard.owns), held, done);
    c.bind(held);
    release(c, *guard.place);
    c.bind(done);
}

std::optional<Value> call_on_guard(Context& c, const ast::Expr& e) {
    const ast::Expr& callee = e.operands[0];
    const ast::Expr& object = callee.operands[0];
    if (callee.kind != ast::Expr::Kind::Dot || object.kind != ast::Expr::Kind::Name || object.type ||
        is_at_file_level(c, object))
        return std::nullopt;
    // A guard is a local, so only the blocks are searched.
    const auto* value = std::get_if<Value>(find_in_blocks(c, object.text));
    if (value == nullptr || !value->type.is(Form::Guard)) return std::nullopt;
    const bool locks = callee.text == "lock";
    if (e.operands.size() > 1 || (!locks && callee.text != "unlock" && callee.text != "owns_lock"))
        c.fail("of a lock guard's methods, only lock(), unlock() and owns_lock() are supported");
    int entry = c.entry;
    while (c.entries[entry].kind != Entry::Kind::Guard || c.entries[entry].use != value->alias) {
        if (entry == 0) c.fail("'{}' is not in force here", object.text);
        entry = c.entries[entry].parent;
    }
    const Entry guard = c.entries[entry];
    c.next.assigned.insert(guard.use);
    const ir::Expr owns = guard.owns < 0 ? boolean(true) : c.local(guard.owns);
    if (callee.text == "owns_lock") return scalar({Form::Bool}, owns);
    // C++ throws here.
    c.check(locks ? apply(ir::Op::Not, owns) : owns, ir::Fault::Assertion);
    (locks ? acquire : release)(c, *guard.place);
    if (guard.owns >= 0) c.emit(ir::Assign{guard.owns, boolean(locks)});
    return Value{};
}

void add_lock_functions(Builtins& functions) {
    functions.add(
        "lock pthread_mutex_lock pthread_spin_lock mtx_lock spin_lock raw_spin_lock spin_lock_bh spin_lock_irq "
        "mutex_lock",
        {Takes::Either, 0, 0, lower_lock});
    functions.add(
        "unlock pthread_mutex_unlock pthread_spin_unlock mtx_unlock spin_unlock raw_spin_unlock spin_unlock_bh "
        "spin_unlock_irq mutex_unlock",
        {Takes::Either, 0, 0, lower_unlock});
    // There are no interrupts, so the saved flags mean nothing.
    const auto saving_flags = [](Operand (*lower)(Context&, const Invocation&)) {
        return Builtin{Takes::Either, 1, 1, [=](Context& c, const Invocation& call) {
                           discard(c, call.arguments[0]);
                           return lower(c, call);
                       }};
    };
    functions.add("spin_lock_irqsave raw_spin_lock_irqsave", saving_flags(lower_lock));
    functions.add("spin_unlock_irqrestore raw_spin_unlock_irqrestore", saving_flags(lower_unlock));
    functions.add("try_lock trylock spin_trylock mutex_trylock", trying(false));
    functions.add("pthread_mutex_trylock pthread_spin_trylock", trying(true));
    functions.add("pthread_mutex_init pthread_spin_init spin_lock_init mutex_init",
                  {Takes::Either, 0, 1, lower_lock_init});
    functions.add("pthread_mutex_destroy pthread_spin_destroy mutex_destroy",
                  {Takes::Either, 0, 0, lower_lock_destroy});
}

const Builtins& lock_methods() {
    static const Builtins kMethods = [] {
        Builtins methods;
        methods.add("lock", {Takes::Nothing, 0, 0, lower_lock});
        methods.add("unlock", {Takes::Nothing, 0, 0, lower_unlock});
        methods.add("try_lock", trying(false));
        return methods;
    }();
    return kMethods;
}

}  // namespace smr::lower
