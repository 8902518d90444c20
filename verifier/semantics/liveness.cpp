// Which locals may still make a difference. A read counts only if it decides something or feeds a local that is live
// itself, so a counter that only counts is dead, and does not make a finite search infinite.
#include <algorithm>
#include <set>
#include <variant>

#include "verifier/semantics/flow.h"
#include "verifier/semantics/passes.h"

namespace smr::linking {
namespace {

/// An argument is part of the history of a run even where the operation ignores it.
bool reads_an_argument(const Model& model, int pc, const ir::Input& input) {
    if (model.operation[pc] < 0) return false;
    const std::vector<int>& parameters = model.program.operations[model.operation[pc]].parameters;
    return std::find(parameters.begin(), parameters.end(), input.target) != parameters.end();
}

bool cannot_fault(const Model& model, const ir::Place& local) {
    return local.index && local.index->op == ir::Op::Constant && local.index->value >= 0 &&
           local.index->value < model.program.locals[local.variable].length;
}

void sort_uniquely(std::vector<int>& locals) {
    std::sort(locals.begin(), locals.end());
    locals.erase(std::unique(locals.begin(), locals.end()), locals.end());
}

std::vector<int> live_before(const Model& model, int pc, const std::vector<std::vector<int>>& live) {
    const ir::Action& action = model.code[pc].action;
    std::vector<int> locals;
    const auto* take = std::get_if<ir::SetTake>(&action);
    for (const int next : take != nullptr ? std::vector<int>{pc + 1} : flow::successors(model, pc)) {
        locals.insert(locals.end(), live[next].begin(), live[next].end());
    }
    sort_uniquely(locals);
    if (is_dead(model, pc, locals)) return locals;
    const auto target = flow::written(action);
    if (target && model.program.locals[*target].length == 0) std::erase(locals, *target);
    // A take that finds nothing leaves its target as it was.
    if (take != nullptr) locals.insert(locals.end(), live[take->if_empty].begin(), live[take->if_empty].end());
    for (const int local : flow::reads(action)) locals.push_back(local);
    // No store ends the life of an array, but each procedure zeroes its own.
    if (pc == model.idle || pc == model.start) {
        std::erase_if(locals, [&](int local) { return !model.program.locals[local].per_thread; });
    }
    return locals;
}

}  // namespace

bool is_dead(const Model& model, int pc, const std::vector<int>& live_after) {
    const ir::Action& action = model.code[pc].action;
    const auto target = flow::written(action);
    if (!target || std::binary_search(live_after.begin(), live_after.end(), *target)) return false;
    return std::visit(
        flow::Overloaded{
            [](const ir::Assign&) { return true; },
            [](const ir::SetUpdate&) { return true; },
            [](const ir::SetCopy&) { return true; },
            [](const ir::SetContains&) { return true; },
            [&](const ir::Input& a) { return a.among == ir::Input::Among::All && !reads_an_argument(model, pc, a); },
            [&](const ir::Store& a) { return cannot_fault(model, a.place); },
            [](const auto&) { return false; },
        },
        action);
}

std::vector<std::vector<int>> live_locals(const Model& model) {
    const int size = static_cast<int>(model.code.size());
    std::vector<int> everywhere;
    for (const ir::Lemma& lemma : model.program.lemmas) {
        for (const int local : flow::reads(lemma)) everywhere.push_back(local);
    }
    std::vector<std::vector<int>> predecessors(size);
    std::set<int, std::greater<>> pending;
    for (int pc = 0; pc < size; ++pc) {
        for (const int next : flow::successors(model, pc)) predecessors[next].push_back(pc);
        pending.insert(pc);
    }
    std::vector<std::vector<int>> live(size);
    while (!pending.empty()) {
        const int pc = pending.extract(pending.begin()).value();
        std::vector<int> locals = live_before(model, pc, live);
        locals.insert(locals.end(), everywhere.begin(), everywhere.end());
        sort_uniquely(locals);
        if (locals == live[pc]) continue;
        live[pc] = std::move(locals);
        pending.insert(predecessors[pc].begin(), predecessors[pc].end());
    }
    return live;
}

}  // namespace smr::linking
