// The checks that run the program and prove nothing.
#include <fmt/format.h>

#include "verifier/explore/trace/replay.h"
#include "verifier/verify.h"

namespace smr {

Result bounded_result(ExploreResult found, const Bounds& bounds) {
    Result result;
    if (found.violation) {
        result = violation_result(std::move(*found.violation));
    } else if (found.complete) {
        result.verdict = Verdict::Bounded;
        result.searched = {bounds};
        result.unreached = std::move(found.unreached);
        result.reached = std::move(found.reached);
        if (!found.values.integers.empty()) {
            result.notes.push_back(
                fmt::format("For int arguments, nondet_int() and numbers that malloc left, the search tried {}.",
                            fmt::join(found.values.integers, ", ")));
        }
    } else {
        result.reason = found.reason;
    }
    result.bounds = bounds;
    result.statistics = {{"states", found.states}, {"transitions", found.transitions}};
    return result;
}

Result check_bounded(const Model& model, const ExploreOptions& options, const Stop& stop) {
    return bounded_result(explore(model, options, stop), options.bounds);
}

Result check_schedule(const Model& model, const Schedule& schedule) {
    Replay replayed = replay(model, schedule);
    if (replayed.violation) return violation_result(std::move(*replayed.violation));
    if (replayed.misfit.empty()) {
        return unknown_result(fmt::format("the fault does not occur again: all {} steps of the trace ran without one",
                                          schedule.moves.size()));
    }
    return unknown_result(fmt::format(
        "the trace does not fit this program and spec, and no fault occurred up to there: {}", replayed.misfit));
}

}  // namespace smr
