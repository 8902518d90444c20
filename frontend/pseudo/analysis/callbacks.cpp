// A callback is an operation of its own for both engines, so one that does no more than the scheme's free is dropped.
#include "frontend/pseudo/analysis/analysis.h"

namespace smr::lower {
namespace {

bool only_frees(const ir::Procedure& callback) {
    std::set<std::int64_t> aliases = {callback.parameters[0]};
    const auto is_alias = [&](const ir::Expr& e) { return e.op == ir::Op::Local && aliases.contains(e.value); };
    if (callback.code.size() < 2) return false;
    const auto* release = std::get_if<ir::Free>(&callback.code.end()[-2].action);
    for (const ir::Instruction& instruction : std::span(callback.code).first(callback.code.size() - 2)) {
        const auto* assign = std::get_if<ir::Assign>(&instruction.action);
        if (assign == nullptr || !is_alias(assign->value)) return false;
        aliases.insert(assign->target);
    }
    return release != nullptr && is_alias(release->pointer);
}

void for_each_callback(ir::Program& program, const std::function<void(int&)>& visit) {
    for (ir::Procedure* procedure : ir::procedures(program)) {
        for (ir::Instruction& instruction : procedure->code) {
            auto* event = std::get_if<ir::Event>(&instruction.action);
            if (event != nullptr && event->callback >= 0) visit(event->callback);
        }
    }
}

}  // namespace

void drop_plain_callbacks(ir::Program& program) {
    std::vector<bool> named(program.callbacks.size());
    for_each_callback(program, [&](int& callback) { named[callback] = true; });
    std::vector<ir::Procedure> kept;
    std::vector<int> moved;
    for (std::size_t i = 0; i < named.size(); ++i) {
        const bool needed = named[i] && !only_frees(program.callbacks[i]);
        moved.push_back(needed ? static_cast<int>(kept.size()) : -1);
        if (needed) kept.push_back(std::move(program.callbacks[i]));
    }
    program.callbacks = std::move(kept);
    for_each_callback(program, [&](int& callback) { callback = moved[callback]; });
}

}  // namespace smr::lower
