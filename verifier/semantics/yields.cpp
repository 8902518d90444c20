// Cuts the code into steps. A step holds at most one action that another thread can notice or disturb, at its start,
// so running the local code after it without a break loses no behaviour. Each further location costs the prover
// lemmas, so there are only those that soundness, termination or the size of a step call for.
#include <algorithm>
#include <map>
#include <utility>
#include <variant>

#include "verifier/semantics/flow.h"
#include "verifier/semantics/passes.h"

namespace smr::linking {
namespace {

constexpr int kMostPaths = 64;
/// A cut at a join that few paths meet in gains too little.
constexpr int kFewestPathsToCut = 8;

bool is_shared(const Model& model, const ir::Action& action) {
    if (flow::is_hidden(model.program, action)) return false;
    const ir::Place* place = flow::place_of(action);
    return place != nullptr
               ? place->storage != ir::Storage::Local
               : std::holds_alternative<ir::New>(action) || std::holds_alternative<ir::Free>(action) ||
                     std::holds_alternative<ir::Collect>(action) || std::holds_alternative<ir::Event>(action);
}

bool needs_a_location(const Model& model, const ir::Action& action) {
    const auto* fence = std::get_if<ir::Fence>(&action);
    if (fence != nullptr) return fence->order == ir::Order::SeqCst;  // Under TSO it waits for the store buffer.
    const auto* event = std::get_if<ir::Event>(&action);
    if (event != nullptr && model.spec.calls[event->call].kind == automata::Call::Kind::Alloc) {
        return model.subject == Subject::Implementation;  // Else it is part of the allocation's step.
    }
    return is_shared(model, action) || std::holds_alternative<ir::Lemma>(action);
}

bool may_yield(const Model& model, int pc) { return pc >= model.start && !model.code[pc].atomic; }

/// A step that blocks is dropped whole, so an effect that others must be able to see needs a step of its own.
void cut_before_assumptions(const Model& model, std::vector<bool>& yields) {
    std::vector<int> pending;
    for (int pc = model.start; pc < std::ssize(model.code); ++pc) {
        const ir::Action& action = model.code[pc].action;
        if (is_shared(model, action) && !std::holds_alternative<ir::Load>(action)) pending.push_back(pc + 1);
    }
    std::vector<bool> seen(model.code.size());
    while (!pending.empty()) {
        const int pc = pending.back();
        pending.pop_back();
        if (may_yield(model, pc) && std::holds_alternative<ir::Assume>(model.code[pc].action)) yields[pc] = true;
        if (seen[pc] || yields[pc]) continue;
        seen[pc] = true;
        for (const int next : flow::successors(model, pc)) pending.push_back(next);
    }
}

/// Cuts each cycle outside atomic blocks, and returns the instructions with each one after those that follow it in a
/// step.
std::vector<int> cut_cycles(const Model& model, std::vector<bool>& yields) {
    enum class Visit : std::uint8_t { New, Open, Done };
    std::vector<Visit> visits(model.code.size(), Visit::New);
    std::vector<int> order;
    std::vector<std::pair<int, std::vector<int>>> stack;
    const auto open = [&](int pc) {
        visits[pc] = Visit::Open;
        stack.emplace_back(pc, flow::successors(model, pc));
    };
    for (int root = model.start; root < std::ssize(model.code); ++root) {
        if (yields[root] && visits[root] == Visit::New) open(root);
        while (!stack.empty()) {
            auto& [pc, rest] = stack.back();
            if (rest.empty()) {
                visits[pc] = Visit::Done;
                order.push_back(pc);
                stack.pop_back();
                continue;
            }
            const int next = rest.back();
            rest.pop_back();
            if (yields[next]) continue;
            if (visits[next] == Visit::Open && may_yield(model, next)) yields[next] = true;
            if (visits[next] == Visit::New) open(next);
        }
    }
    return order;
}

/// The prover looks at each path of a step, and a row of conditionals has exponentially many.
void cut_at_joins(const Model& model, std::vector<int> order, std::vector<bool>& yields) {
    const auto capped = [](int paths) { return std::min(paths, kMostPaths + 1); };
    std::vector<int> onward(model.code.size(), 1);
    for (const int pc : order) {
        int paths = 0;
        for (const int next : flow::successors(model, pc)) paths = capped(paths + (yields[next] ? 1 : onward[next]));
        onward[pc] = paths;
    }
    std::vector<std::map<int, int>> paths_from(model.code.size());
    std::reverse(order.begin(), order.end());
    for (const int pc : order) {
        for (const auto& [location, paths] : paths_from[pc]) {
            const bool too_many = paths >= kFewestPathsToCut && onward[pc] > 1 && paths * onward[pc] > kMostPaths;
            if (too_many && may_yield(model, pc)) yields[pc] = true;
        }
        const std::map<int, int> here = yields[pc] ? std::map<int, int>{{pc, 1}} : std::move(paths_from[pc]);
        for (const int next : flow::successors(model, pc)) {
            if (yields[next]) continue;
            for (const auto& [location, paths] : here) {
                paths_from[next][location] = capped(paths_from[next][location] + paths);
            }
        }
    }
}

}  // namespace

std::vector<bool> place_yields(const Model& model) {
    std::vector<bool> yields(model.code.size());
    for (int pc = model.start; pc < std::ssize(model.code); ++pc) {
        const ir::Action& action = model.code[pc].action;
        yields[pc] =
            std::holds_alternative<ir::Atomic>(action) || (may_yield(model, pc) && needs_a_location(model, action));
    }
    yields[model.start] = true;
    yields[model.idle] = true;
    cut_before_assumptions(model, yields);
    cut_at_joins(model, cut_cycles(model, yields), yields);
    return yields;
}

}  // namespace smr::linking
