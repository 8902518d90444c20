// Instructions, labels and positions.
#include <fmt/core.h>

#include <algorithm>

#include "frontend/clang/lower/lowering.h"
#include "frontend/limits.h"
#include "frontend/slots.h"

namespace smr::compiled {

InputError refusal_error(const ir::Program& program, const Refusal& refusal) {
    std::string cause = refusal.cause;
    for (int call = refusal.position.call; call >= 0; call = program.call_sites[call].position.call) {
        const ir::CallSite& site = program.call_sites[call];
        cause += fmt::format("\n  in '{}', called at {}:{}", site.callee, program.sources[site.position.file].path,
                             site.position.line);
    }
    return {program.sources[refusal.position.file], refusal.position, cause};
}

int Lowering::label() {
    draft_.graph.emplace_back();
    return static_cast<int>(draft_.graph.size()) - 1;
}

void Lowering::arrive(int label) {
    if (depths_.emplace(label, atomic_depth_).first->second == atomic_depth_) return;
    throw refusal_error(program_, {position_, "an atomic block does not end on every path"});
}

/// Code at a label that nothing has jumped to is left out.
void Lowering::bind(int label) {
    jump(label);
    const auto depth = depths_.find(label);
    if (depth == depths_.end()) return;
    atomic_depth_ = depth->second;
    block_ = label;
}

void Lowering::emit(ir::Action action) {
    if (block_ < 0) return;
    if (++emitted_ > limits::kCompiledInstructions) {
        throw InputError(fmt::format("{} is too large to read: it passes the limit of {} instructions",
                                     program_.sources[0].path, limits::kCompiledInstructions));
    }
    lower::for_each_destination(action, [&](int& to) { arrive(to); });
    note_touch(action);
    const bool goes_on = lower::falls_through(action);
    draft_.graph[block_].push_back({std::move(action), position_, atomic_depth_ > 0});
    if (!goes_on) block_ = -1;
}

void Lowering::jump(int to) { emit(ir::Jump{to}); }

void Lowering::branch(const ir::Expr& condition, int if_true, int if_false) {
    if (condition.op == ir::Op::Constant) return jump(condition.value != 0 ? if_true : if_false);
    emit(ir::Branch{condition, if_true, if_false});
}

void Lowering::when(const ir::Expr& condition, const std::function<void()>& then,
                    const std::function<void()>& otherwise) {
    if (condition.op == ir::Op::Constant) return condition.value != 0 ? then() : otherwise();
    const int if_true = label();
    const int if_false = label();
    const int done = label();
    branch(condition, if_true, if_false);
    bind(if_true);
    then();
    jump(done);
    bind(if_false);
    otherwise();
    bind(done);
}

void Lowering::check(const ir::Expr& condition, ir::Fault fault) {
    if (constant_of(condition) != 1) emit(ir::Check{condition, fault});
}

void Lowering::fail(ir::Fault fault) {
    check(boolean(false), fault);
    emit(ir::Return{});
}

void Lowering::begin_atomic(ir::Atomic form) {
    if (atomic_depth_ == 0) emit(form);
    ++atomic_depth_;
}

int Lowering::add_local(ir::Type type, const std::string& name) {
    program_.locals.push_back({.name = name, .type = type, .position = position_, .temporary = name.empty()});
    return static_cast<int>(program_.locals.size()) - 1;
}

ir::Expr Lowering::local(int index) const { return {ir::Op::Local, program_.locals[index].type, index}; }

ir::Expr Lowering::input(ir::Type type) {
    const int target = add_local(type);
    emit(ir::Input{target});
    return local(target);
}

ir::Expr Lowering::poison(const std::string& cause, int lost) {
    ir::Expr value = input({ir::Kind::Int});
    const auto& errors = analysis_.entries.driver_errors;
    const auto error = lost < 0 ? errors.end() : errors.find(values_.reasons[lost]);
    lowered_.refusals.emplace(value.value, Refusal{position_, cause, error == errors.end() ? nullptr : error->second});
    return value;
}

/// The place may still turn out not to be reached.
void Lowering::refuse(const std::string& cause, int lost) {
    check(truth(poison(cause, lost)), ir::Fault::BeyondLimit);
    fail(ir::Fault::BeyondLimit);
}

void Lowering::assume(const std::string& kind, const std::string& message) {
    if (block_ < 0) return;
    const bool is_once = kind == "other-memory-model";
    const bool is_known =
        std::any_of(program_.assumptions.begin(), program_.assumptions.end(), [&](const ir::Assumption& known) {
            return known.kind == kind && known.message == message &&
                   (is_once || (known.position.line == position_.line && known.position.file == position_.file));
        });
    Position position = position_;
    position.line = std::max(position.line, 1);
    if (!is_known) program_.assumptions.push_back({kind, message, position});
}

int Lowering::source_of(int file) {
    const auto [entry, added] = sources_.try_emplace(file, static_cast<int>(program_.sources.size()));
    if (!added) return entry->second;
    try {
        program_.sources.push_back(read_source(module_.files[file]));
    } catch (const InputError&) {
        // A `#line` may name a file that does not exist, and its steps are still worth showing.
        program_.sources.push_back({module_.files[file], ""});
    }
    return entry->second;
}

bool Lowering::is_plumbing(int file) const { return file < 0 || compiled_.is_plumbing[file]; }

Position Lowering::position_of(const Location& location) {
    if (is_plumbing(location.file) || location.line == 0) return active_ != nullptr ? active_->outer : Position{};
    return {location.line, location.column, source_of(location.file), active_ != nullptr ? active_->site : -1};
}

ir::Order Lowering::order_of(ir::Order order, bool is_volatile) {
    if (order != ir::Order::Plain && order != ir::Order::SeqCst && !in_binding_) program_.has_memory_orders = true;
    const bool is_foreign = std::any_of(program_.assumptions.begin(), program_.assumptions.end(),
                                        [](const ir::Assumption& each) { return each.kind == "other-memory-model"; });
    return order == ir::Order::Plain && is_volatile && is_foreign ? ir::Order::Relaxed : order;
}

}  // namespace smr::compiled
