// Every violation that is shown comes from here, with no reduction and no search.
#include "verifier/explore/trace/replay.h"

#include <fmt/core.h>

#include "verifier/explore/bounds.h"
#include "verifier/explore/trace/narrator.h"
#include "verifier/explore/trace/shrink.h"

namespace smr {
namespace {

/// A trace has a snapshot for each move, so a long schedule over a large heap could take any amount of memory.
constexpr std::size_t kMostWordsInTrace = std::size_t{1} << 24;

bool has_usable_threads(const Schedule& schedule) { return schedule.threads >= 0 && schedule.threads <= kMaxThreads; }

}  // namespace

Replay replay(const Model& model, const Schedule& schedule) {
    Replay result;
    if (!has_usable_threads(schedule)) {
        result.misfit = fmt::format("the number of threads must be from 0 to {}", kMaxThreads);
        return result;
    }
    const concrete::Layout layout(model, schedule.threads);
    concrete::Narrator narrator(layout, schedule.buffered);
    std::size_t words = 0;
    for (std::size_t i = 0; i < schedule.moves.size() && result.misfit.empty(); ++i) {
        if (narrator.play(schedule.moves[i]) == concrete::Outcome::Fault) {
            result.violation = narrator.violation();
            return result;
        }
        words += narrator.state.size() + narrator.trace().invocations.size();
        if (words > kMostWordsInTrace) result.misfit = fmt::format("the run is too long to go on after step {}", i);
        if (!narrator.misfit.empty()) result.misfit = fmt::format("step {} cannot be taken: {}", i, narrator.misfit);
    }
    result.trace = narrator.trace();
    return result;
}

std::optional<Violation> confirm(const Model& model, const Schedule& schedule, const Stop& stop) {
    if (!has_usable_threads(schedule)) return std::nullopt;
    const std::optional<Schedule> shrunk = concrete::shrink(model, schedule, stop);
    return shrunk ? replay(model, *shrunk).violation : std::nullopt;
}

}  // namespace smr
