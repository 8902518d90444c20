// Whether another built-in spec would have ruled a faulty run out. The run's events are given to that spec's automata.
#include "verifier/stronger.h"

#include <fmt/core.h>

#include <algorithm>

#include "automata/events.h"
#include "automata/histories.h"
#include "spec/spec.h"

namespace smr {
namespace {

/// The calls and the scheme's frees, as events of another spec that has the same calls.
std::vector<automata::Occurrence> history_of(const Trace& trace, const automata::Spec& own,
                                             const automata::Spec& other) {
    std::vector<automata::Occurrence> history;
    for (const trace::Step& step : trace.steps) {
        for (const trace::Effect& effect : step.effects) {
            const auto* release = std::get_if<trace::Release>(&effect.what);
            if (release != nullptr && step.thread == Move::kScheme)
                history.push_back({automata::kFreeEvent, step.thread, {release->address}});
            const auto* call = std::get_if<trace::Call>(&effect.what);
            const std::optional<int> same =
                call != nullptr ? automata::find_call(other, own.calls[call->call].name) : std::nullopt;
            if (!same) continue;
            const int event =
                call->phase == ir::Phase::Exit ? automata::exit_event(*same) : automata::enter_event(*same);
            history.push_back({event, step.thread, call->arguments});
        }
    }
    return history;
}

bool keeps(const automata::Spec& spec, const std::vector<automata::Occurrence>& history, const Violation& violation) {
    return std::ranges::any_of(spec.automata, [&](const automata::Automaton& automaton) {
        int state = 0;
        for (const automata::Occurrence& occurrence : history) {
            state =
                automaton.next(state, occurrence.event,
                               automata::match_of(occurrence, {violation.thread, violation.thread, violation.address}));
            if (state == automata::kFinal) return occurrence.event == automata::kFreeEvent;
        }
        return false;
    });
}

}  // namespace

void suggest_stronger_spec(Result& result, const Task& task, const Model& model) {
    const std::vector<std::string> builtins = builtin_specs();
    if (!result.violation || model.subject != Subject::Structure || std::ranges::count(builtins, task.spec) == 0)
        return;
    const Violation& violation = *result.violation;
    if (violation.fault != ir::Fault::UseAfterFree || model.spec.automata.empty()) return;
    const std::set<std::string> calls = calls_offered(task.spec);
    for (const std::string& name : builtins) {
        if (name == task.spec || calls_offered(name) != calls) continue;
        const automata::Spec other = load_spec_beside(name, model.spec);
        if (!keeps(other, history_of(violation.trace, model.spec, other), violation)) continue;
        result.notes.push_back(
            fmt::format("The spec {0} forbids this free. If your scheme meets it, try --spec {0}.", name));
    }
}

}  // namespace smr
