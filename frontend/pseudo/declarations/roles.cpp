// Roles need nothing of the engines. A thread remembers its role in a thread-local variable, a global counts the
// threads of each limited role, and an operation begins by assuming that this thread may call it.
#include "frontend/pseudo/lower/lower.h"

namespace smr::lower {

Roles::Roles(Context& c, const std::vector<Function*>& operations) : c_(c) {
    for (const Function* operation : operations) {
        const ast::Role* written = operation->role;
        if (written == nullptr) continue;
        const Setting position(c.position, written->position);
        if (!own_) own_ = allocate_variable(c, "role", {Form::Int}, ir::Storage::Local, true);
        Role& role = roles_.emplace(written->name, Role{static_cast<int>(roles_.size()) + 1}).first->second;
        if (!written->threads) continue;
        const std::int64_t threads = constant(c, *written->threads, "the number of threads in a role");
        if (threads < 1) c.fail("the role '{}' needs at least one thread", written->name);
        if (role.threads.value_or(threads) != threads)
            c.fail("the role '{}' was given {} threads before, not {}", written->name, *role.threads, threads);
        role.threads = threads;
        if (role.taken) continue;
        role.taken = allocate_variable(c, written->name + " threads", {Form::Int}, ir::Storage::Global);
        c.program.globals.back().temporary = true;
    }
}

void Roles::claim(const ast::Role& written) {
    using ir::Op;
    const Role& role = roles_.at(written.name);
    const auto set = [&](const Place& place, ir::Expr value) {
        write(c_, place, scalar(place.type, std::move(value)), ir::Order::Plain);
    };
    const ir::Expr own = read(c_, *own_).parts[0];
    const Label fresh = c_.label();
    const Label done = c_.label();
    const AtomicBlock step(c_);
    c_.branch(apply(Op::Equal, own, number(role.number)), done, fresh);
    c_.bind(fresh);
    c_.emit(ir::Assume{apply(Op::Equal, own, number(0))});
    if (role.taken) {
        const ir::Expr taken = read(c_, *role.taken).parts[0];
        const bool single = role.threads == 1;
        c_.emit(
            ir::Assume{single ? apply(Op::Equal, taken, number(0)) : apply(Op::Less, taken, number(*role.threads))});
        set(*role.taken, single ? number(1) : apply(Op::Add, taken, number(1)));
    }
    set(*own_, number(role.number));
    c_.bind(done);
}

}  // namespace smr::lower
