// The efforts are counted in instructions, so that a verdict does not depend on the machine.
#include "verifier/weak_search.h"

#include <algorithm>
#include <variant>

namespace smr {
namespace {

/// About a second and a half.
constexpr std::int64_t kEffortUnderC11 = 30'000'000;
constexpr std::int64_t kEffortForPlainerFault = 2'000'000;

bool is_weak(ir::Order order) { return order != ir::Order::Plain && order != ir::Order::SeqCst; }

bool has_two_threads(const std::vector<Bounds>& searched) {
    return std::ranges::any_of(searched, [](const Bounds& bounds) { return bounds.operations.size() > 1; });
}

Position first_weak_order(const Model& model) {
    for (const ir::Instruction& instruction : model.code) {
        const auto names_one = [](const auto& action) {
            if constexpr (requires { action.order; }) return is_weak(action.order);
            return false;
        };
        if (instruction.position.line > 0 && std::visit(names_one, instruction.action)) return instruction.position;
    }
    return {1, 1};
}

}  // namespace

bool names_c11_orders(const ir::Program& program) {
    return program.has_memory_orders &&
           std::ranges::count(program.assumptions, "other-memory-model", &ir::Assumption::kind) == 0;
}

HuntResult hunt_under_c11(const Model& model, HuntOptions options, const Stop& stop) {
    const Model* searched = model.subject == Subject::Implementation ? model.with_clients.get() : &model;
    if (searched == nullptr) return {};
    // A scheme takes several calls to free one node.
    options.effort = model.subject == Subject::Implementation ? 2 * kEffortUnderC11 : kEffortUnderC11;
    options.setting.memory = MemoryModel::C11;
    HuntResult weak = hunt(*searched, options, stop);
    if (!weak.violation) return weak;
    options.effort = kEffortForPlainerFault;
    options.setting.memory = MemoryModel::Sc;
    HuntResult plain = hunt(model, options, stop);
    if (plain.violation) weak.violation = std::move(plain.violation);
    return weak;
}

Result check_under_c11(const Model& model, const HuntOptions& options, const Stop& stop) {
    HuntResult found = hunt_under_c11(model, options, stop);
    if (found.violation) return violation_result(std::move(*found.violation));
    if (stop.raised() || !has_two_threads(found.searched))
        return unknown_result("no search of two threads under C11 could be finished");
    // The bounds that give the second thread most to do stand for all.
    const auto second = [](const Bounds& bounds) { return bounds.operations.size() > 1 ? bounds.operations[1] : 0; };
    return {.verdict = Verdict::Bounded,
            .bounds = std::ranges::max(found.searched, {}, second),
            .searched = found.searched};
}

void account_for_c11(const Model& model, Result& result) {
    if (result.violation && result.violation->trace.schedule.setting.memory == MemoryModel::C11)
        result.model = model.with_clients;
    if (result.verdict != Verdict::Proved || !result.searched_c11) return;
    if (has_two_threads(*result.searched_c11)) return;
    result.searched_c11.reset();
    result.assumed.push_back(
        {"weak-order", "the memory orders are strong enough: no search of two threads under C11 could be finished",
         first_weak_order(model)});
}

}  // namespace smr
