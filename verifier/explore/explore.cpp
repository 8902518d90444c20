// One exhaustive search, and the replay of what it finds.
#include "verifier/explore/explore.h"

#include <fmt/core.h>

#include "verifier/explore/machine/machine.h"
#include "verifier/explore/search/analysis.h"
#include "verifier/explore/search/search.h"
#include "verifier/explore/trace/replay.h"

namespace smr {

ExploreResult explore(const Model& model, const ExploreOptions& options, const Stop& stop) {
    constexpr int kCallsBetweenReports = 64;
    validate(options.bounds);
    ExploreResult result;
    result.values = input_values(model, options.bounds.keys);
    int calls = 0;
    const auto proceed = [&](std::int64_t states, std::int64_t /*work*/) {
        if (options.progress && ++calls % kCallsBetweenReports == 0) options.progress(fmt::format("{} states", states));
        return !stop.raised();
    };
    const concrete::SearchResult found =
        concrete::search(model, concrete::analyse(model, options.reductions),
                         {options.bounds.operations, result.values, options.jobs, options.memory, proceed});
    result.states = found.states;
    result.transitions = found.transitions;
    result.complete = found.complete();
    if (found.complete()) {
        result.unreached = concrete::unreached_lines(model, found.reached);
        result.reached = found.reached;
    } else if (found.fault) {
        result.violation = confirm(model, *found.fault, stop);
        if (!result.violation) result.reason = "the search met a fault, but its run could not be replayed";
    } else {
        result.reason = found.shortfall.empty() ? "the search was stopped" : found.shortfall;
    }
    return result;
}

}  // namespace smr
