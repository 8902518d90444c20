// One exhaustive search, and the replay of what it finds.
#include "verifier/explore/explore.h"

#include <fmt/core.h>

#include "verifier/explore/exhaustive.h"
#include "verifier/explore/trace/replay.h"

namespace smr {
namespace concrete {

Analysis analyse_for(const Model& model, const ExploreOptions& options) {
    validate(options.bounds);
    if (options.capacity && (*options.capacity < 1 || *options.capacity > kMaxCapacity)) {
        throw InputError(fmt::format("a buffer must hold from 1 to {} stores", kMaxCapacity));
    }
    Analysis analysis = analyse(model, options.reductions, options.setting);
    analysis.capacity = options.capacity.value_or(analysis.capacity);
    return analysis;
}

SearchPlan plan_search(const Model& model, const ExploreOptions& options, const Stop& stop) {
    const auto proceed = [&options, &stop, calls = 0](std::int64_t states, std::int64_t /*work*/) mutable {
        constexpr int kCallsBetweenReports = 64;
        if (options.progress && ++calls % kCallsBetweenReports == 0) options.progress(fmt::format("{} states", states));
        return !stop.raised();
    };
    return {threads_for(model, options.bounds.operations), input_values(model, options.bounds.keys), options.jobs,
            options.memory, proceed};
}

ExploreResult conclude_search(const Model& model, const SearchPlan& plan, const SearchResult& found, const Stop& stop) {
    ExploreResult result;
    result.values = plan.values;
    result.states = found.states;
    result.transitions = found.transitions;
    result.filled = found.filled;
    if (found.beyond_limit) result.beyond_limit = model.code[*found.beyond_limit].position;
    result.complete = found.complete();
    if (found.complete()) {
        result.unreached = unreached_lines(model, found.reached);
        result.reached = found.reached;
    } else if (found.fault) {
        result.violation = confirm(model, *found.fault, stop);
        if (!result.violation) result.reason = "the search met a fault, but its run could not be replayed";
    } else {
        result.reason = found.shortfall.empty() ? "the search was stopped" : found.shortfall;
    }
    return result;
}

}  // namespace concrete

ExploreResult explore(const Model& model, const ExploreOptions& options, const Stop& stop) {
    const concrete::Analysis analysis = concrete::analyse_for(model, options);
    const concrete::SearchPlan plan = concrete::plan_search(model, options, stop);
    return concrete::conclude_search(model, plan, concrete::Search(model, analysis, plan).run(), stop);
}

}  // namespace smr
