// Removes code that makes no difference to any run. Less code means fewer live locals and fewer paths in a step.
#include <variant>

#include "verifier/semantics/flow.h"
#include "verifier/semantics/passes.h"

namespace smr::linking {
namespace {

bool always_holds(const ir::Expr& condition) { return condition.op == ir::Op::Constant && condition.value != 0; }

/// Where control really goes. A cycle of jumps stays a cycle.
int past_jumps(const Model& model, int pc) {
    for (std::size_t hops = 0; hops < model.code.size(); ++hops) {
        const auto* jump = std::get_if<ir::Jump>(&model.code[pc].action);
        if (jump == nullptr || jump->to == pc) break;
        pc = jump->to;
    }
    return pc;
}

void thread_jumps(Model& model) {
    for (int pc = static_cast<int>(model.code.size()) - 1; pc >= 0; --pc) {
        ir::Action& action = model.code[pc].action;
        flow::for_each_target(action, [&](int& target) { target = past_jumps(model, target); });
        const auto* branch = std::get_if<ir::Branch>(&action);
        if (branch != nullptr && (branch->condition.op == ir::Op::Constant || branch->if_true == branch->if_false)) {
            action = ir::Jump{always_holds(branch->condition) ? branch->if_true : branch->if_false};
        }
    }
}

bool does_nothing(const Model& model, int pc) {
    if (pc == model.init || pc == model.start) return false;
    return std::visit(flow::Overloaded{
                          [&](const ir::Jump& a) { return a.to == pc + 1; },
                          [](const ir::Assume& a) { return always_holds(a.condition); },
                          [](const ir::Check& a) { return always_holds(a.condition); },
                          [&](const ir::Atomic&) { return !model.code[pc + 1].atomic; },
                          [](const auto&) { return false; },
                      },
                      model.code[pc].action);
}

}  // namespace

void simplify(Model& model) {
    for (std::size_t size = 0; size != model.code.size();) {
        size = model.code.size();
        thread_jumps(model);
        const std::vector<bool> reached = flow::reachable(model, {model.init, model.start, model.idle});
        flow::rewrite(model, [&](int pc) -> std::vector<ir::Action> {
            if (!reached[pc]) return {};
            return {model.code[pc].action};
        });
        const std::vector<std::vector<int>> live = live_locals(model);
        flow::rewrite(model, [&](int pc) -> std::vector<ir::Action> {
            const bool is_last = pc + 1 == std::ssize(model.code);
            if (!is_last && (does_nothing(model, pc) || is_dead(model, pc, live[pc + 1]))) return {};
            return {model.code[pc].action};
        });
    }
}

}  // namespace smr::linking
