// Builds the graph of states and looks for a loop in it each time that it has doubled, so that a short loop is found
// early, even in a graph that has no end.
//
// Where the loop may hold returns, other threads must be able to call operations for ever. A second search lets them,
// and is kept finite by how far the first one got: it leaves a state with a larger heap or larger numbers unexplored.
#include "verifier/properties/progress.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

#include "verifier/explore/search/relevance.h"
#include "verifier/explore/trace/replay.h"
#include "verifier/properties/counters.h"
#include "verifier/properties/lasso.h"
#include "verifier/properties/state_space.h"

namespace smr::properties {
namespace {

struct Extent {
    int addresses = 0;
    std::vector<Word> magnitudes;  ///< For each variable.
};

class LoopSearch {
  public:
    LoopSearch(const Search& search, const Guarantee& guarantee, std::optional<Extent> limit)
        : extent{0, std::vector<Word>(concrete::variable_count(search.model.program))},
          search_(search),
          guarantee_(guarantee),
          limit_(std::move(limit)),
          system_(search, analyse_for_progress(search.model, search.options.reductions)),
          space_(system_, search),
          counters_(system_.layout),
          judge_(search.model, system_.layout.threads, search.buffer > 0, guarantee, search.stop) {}

    Result run() {
        constexpr int kFirstLook = 256;
        std::optional<Result> found;
        for (int next_look = kFirstLook; !found && space_.advance(graph_.memory());) {
            add_current();
            if (graph_.size() < next_look) continue;
            next_look *= 2;
            found = look();
        }
        if (!found && !search_.stop.raised()) found = look();
        if (!found) return space_.conclude();
        found->statistics = space_.statistics();
        return std::move(*found);
    }

    [[nodiscard]] int states() const { return space_.size(); }

    Extent extent;  ///< Of the states that were met.
    bool cut_heap = false;
    bool cut_numbers = false;

  private:
    /// Widens the extent to the state, and tells whether that is within the limit.
    bool measure(const concrete::State& state) {
        const int addresses = system_.layout.rows(state) - 1;
        extent.addresses = std::max(extent.addresses, addresses);
        bool small = true;
        for (const Counter& counter : counters_.of(state)) {
            const Word magnitude = std::abs(state[counter.index]);
            small = small && (!limit_ || magnitude <= limit_->magnitudes[counter.variable]);
            if (magnitude <= extent.magnitudes[counter.variable]) continue;
            extent.magnitudes[counter.variable] = magnitude;
            numbers_grew_ = true;
        }
        const bool few = !limit_ || addresses <= limit_->addresses;
        cut_heap = cut_heap || !few;
        cut_numbers = cut_numbers || !small;
        return few && small;
    }

    void add_current() {
        const bool within = measure(system_.source().state);
        shapes_.push_back(counters_.shape(system_.source()));
        graph_.add_node(busy_in(system_.layout, system_.source()), !within);
        if (!within) return;
        space_.expand([&](const Transition& transition) {
            const bool waits = transition.kind == Transition::Kind::Wait;
            add_transition(graph_, transition, waits ? space_.current() : space_.add(system_.pack()),
                           space_.link().ordinal);
        });
    }

    std::optional<Result> look() {
        std::optional<Walk> best;
        for (int victim = 0; victim < system_.layout.threads; ++victim) {
            std::optional<Walk> loop = find_loop(graph_, pattern_of(guarantee_, victim));
            if (loop && (!best || loop->front().node < best->front().node)) best = std::move(loop);
        }
        if (best) return refutation(*best).value_or(unknown_result("the search met a loop that could not be replayed"));
        const bool may_drift = cut_numbers || (std::exchange(numbers_grew_, false) && !space_.is_complete());
        return may_drift && !guarantee_.trapped ? look_for_drift() : std::nullopt;
    }

    /// Tries walks that come back to the same state but for its counters. This is a guess with a budget in proportion
    /// to the search; the judge decides.
    std::optional<Result> look_for_drift() {
        constexpr std::int64_t kEdgesPerState = 16;
        constexpr std::int64_t kEdgesAtLeast = 1 << 19;
        constexpr std::int64_t kEdgesPerStart = 1 << 13;
        constexpr std::int64_t kEdgesPerJudgement = 1 << 10;
        std::int64_t budget = kEdgesAtLeast + kEdgesPerState * graph_.size();
        for (int start = 0; start < graph_.size() && budget > 0 && !search_.stop.raised(); ++start) {
            for (int victim = 0; victim < system_.layout.threads; ++victim) {
                if ((graph_.busy(start) & thread_actor(victim)) == 0) continue;
                std::vector<int> tried;
                const auto is_alike = [&](int node) {
                    return shapes_[node] == shapes_[start] && std::count(tried.begin(), tried.end(), node) == 0;
                };
                std::int64_t share = kEdgesPerStart;
                while (const auto walk = find_walk(graph_, pattern_of(guarantee_, victim), start, is_alike, share)) {
                    if (std::optional<Result> found = refutation(*walk)) return found;
                    tried.push_back(walk->back().edge.target);
                    share -= kEdgesPerJudgement;
                }
                budget -= kEdgesPerStart - share;
            }
        }
        return std::nullopt;
    }

    std::optional<Result> refutation(const Walk& walk) {
        std::vector<Link> links;
        for (const Hop& hop : walk) links.push_back({hop.node, hop.edge.ordinal});
        int stem = 0;
        const Schedule schedule = space_.run_along(links, &stem);
        return judge_.refutation(schedule, stem);
    }

    const Search& search_;
    const Guarantee& guarantee_;
    std::optional<Extent> limit_;
    System system_;
    StateSpace space_;
    Counters counters_;
    LassoJudge judge_;
    RunGraph graph_;
    std::vector<std::uint64_t> shapes_;
    bool numbers_grew_ = false;
};

/// A counter that wraps around needs more room than a few operations use, so a small search gets more and tries again.
Result search_endlessly(const Search& bounded, const Guarantee& guarantee, const Extent& extent) {
    constexpr int kSmallSearch = 20000;
    constexpr Word kMostSlack = 1024;
    Search search = bounded;
    for (int& operations : search.options.bounds.operations) operations = operations == 0 ? 0 : concrete::kUnlimited;
    for (Word slack = 0;; slack = std::max<Word>(2, 2 * slack)) {
        Extent limit = extent;
        for (Word& magnitude : limit.magnitudes) magnitude += std::min(slack, INT64_MAX - magnitude);
        LoopSearch endless(search, guarantee, limit);
        Result result = endless.run();
        if (result.verdict != Verdict::Bounded) return result;
        if (endless.cut_numbers && endless.states() < kSmallSearch && slack < kMostSlack) continue;
        result.searched = {bounded.options.bounds};
        result.notes.emplace_back("The search also let these threads call operations without end.");
        if (endless.cut_heap) {
            result.notes.push_back(
                fmt::format("Runs with more than {} objects at once were cut off, so a loop that needs a growing heap "
                            "is not found.",
                            limit.addresses));
        }
        if (endless.cut_numbers) {
            result.notes.emplace_back(
                "Runs were cut off where a counter kept growing, so a loop that needs it to grow may have been "
                "missed.");
        }
        return result;
    }
}

}  // namespace

Result check_progress(const Search& search, const Guarantee& guarantee) {
    Extent extent;
    Result result;
    {
        LoopSearch bounded(search, guarantee, std::nullopt);
        result = bounded.run();
        extent = bounded.extent;
    }
    if (result.verdict == Verdict::Bounded && guarantee.others_return)
        result = search_endlessly(search, guarantee, extent);
    result.finding = fmt::format("no fault and {}", guarantee.finding);
    return result;
}

}  // namespace smr::properties
