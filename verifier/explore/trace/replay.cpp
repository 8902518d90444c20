// Every violation that is shown comes from here, with no reduction and no search.
#include "verifier/explore/trace/replay.h"

#include <fmt/core.h>

#include "verifier/explore/bounds.h"
#include "verifier/explore/trace/axioms.h"
#include "verifier/explore/trace/narrator.h"
#include "verifier/explore/trace/shrink.h"

namespace smr {
namespace {

/// A trace has a snapshot for each move, so a long schedule over a large heap could take any amount of memory.
constexpr std::size_t kMostWordsInTrace = std::size_t{1} << 24;

bool has_usable_threads(const Schedule& schedule) { return schedule.threads >= 0 && schedule.threads <= kMaxThreads; }

/// The checker's relations grow with the square of this.
constexpr std::size_t kMostEvents = 4000;

/// Why a run under C11 must not be shown, or "". It finds the two events of a race.
std::string objection_to(const Trace& trace, Violation* violation) {
    const c11::Execution& events = trace.execution;
    if (events.size() > kMostEvents) return "the run is too long to be held against the axioms of RC11";
    const c11::Graph graph(events);
    if (const char* axiom = graph.broken_axiom()) return fmt::format("the run breaks an axiom of RC11: {}", axiom);
    if (violation == nullptr) return "";
    bool needs_race = violation->fault == ir::Fault::DataRace;
    for (int e = 0; e < std::ssize(events) && !violation->unordered; ++e) {
        if (events[e].step + 1 < std::ssize(trace.steps)) continue;
        const bool frees = violation->fault == ir::Fault::UseAfterFree && events[e].kind == c11::Event::Kind::Free;
        needs_race = needs_race || frees;
        const std::optional<int> rival = needs_race ? graph.rival_of(e) : std::nullopt;
        if (rival) violation->unordered = {*rival, e};
    }
    return needs_race && !violation->unordered ? "the axioms of RC11 order the accesses that were taken to race" : "";
}

}  // namespace

Replay replay(const Model& model, const Schedule& schedule) {
    Replay result;
    if (!has_usable_threads(schedule)) {
        result.misfit = fmt::format("the number of threads must be from 0 to {}", kMaxThreads);
        return result;
    }
    const concrete::Layout layout(model, schedule.threads);
    concrete::Narrator narrator(layout, schedule.setting);
    std::size_t words = 0;
    for (std::size_t i = 0; i < schedule.moves.size() && result.misfit.empty(); ++i) {
        if (narrator.play(schedule.moves[i]) == concrete::Outcome::Fault) {
            result.violation = narrator.violation();
            break;
        }
        words += narrator.state.size() + narrator.trace().invocations.size();
        if (words > kMostWordsInTrace) result.misfit = fmt::format("the run is too long to go on after step {}", i);
        if (!narrator.misfit.empty()) result.misfit = fmt::format("step {} cannot be taken: {}", i, narrator.misfit);
    }
    if (schedule.setting.memory == MemoryModel::C11 && result.misfit.empty()) {
        result.misfit = objection_to(narrator.trace(), result.violation ? &*result.violation : nullptr);
        if (!result.misfit.empty()) result.violation.reset();
    }
    if (!result.violation) result.trace = narrator.trace();
    return result;
}

std::optional<Violation> confirm(const Model& model, const Schedule& schedule, const Stop& stop) {
    if (!has_usable_threads(schedule)) return std::nullopt;
    const std::optional<Schedule> shrunk = concrete::shrink(model, schedule, stop);
    return shrunk ? replay(model, *shrunk).violation : std::nullopt;
}

}  // namespace smr
