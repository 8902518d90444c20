// Builds the graph of states and looks for a loop in it each time that it has doubled, so that a short loop is found
// early, even in a graph that has no end.
//
// Where the loop may hold returns, other threads must be able to call operations for ever. A second search lets them,
// and is kept finite by how far the first one got: it leaves a state with a larger heap or larger numbers unexplored.
#include "verifier/properties/progress.h"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <memory>

#include "verifier/explore/exhaustive.h"
#include "verifier/explore/search/relevance.h"
#include "verifier/properties/counters.h"
#include "verifier/properties/lasso.h"
#include "verifier/verify.h"

namespace smr::properties {
namespace {

struct Extent {
    int addresses = 0;
    std::vector<Word> magnitudes;  ///< For each variable.
};

/// What is searched, and for what.
struct Brief {
    const Model& model;
    const ExploreOptions& options;
    const Guarantee& guarantee;
    const Stop& stop;
};

/// The workers note states and edges each for themselves. After each level these get their numbers in the graph.
class LoopSearch : public concrete::Observer {
  public:
    /// With a limit, the threads call operations without end.
    LoopSearch(const Brief& brief, std::optional<Extent> limit)
        : Observer({.numbers = true, .waits = true}),
          extent{0, std::vector<Word>(concrete::variable_count(brief.model.program))},
          brief_(brief),
          guarantee_(brief.guarantee),
          limit_(std::move(limit)),
          analysis_(analyse_for_progress(brief.model, brief.options)),
          plan_(concrete::plan_search(brief.model, brief.options, brief.stop)),
          layout_(brief.model, static_cast<int>(plan_.operations.size())),
          search_(brief.model, analysis_, plan_, this),
          judge_(brief.model, layout_.threads, brief.options.setting, guarantee_, brief.stop) {
        for (int& operations : plan_.operations)
            operations = limit_ && operations != 0 ? concrete::kUnlimited : operations;
        for (int job = 0; job < plan_.jobs; ++job)
            workers_.push_back(std::make_unique<Notes>(Notes{Counters(layout_), extent}));
    }

    Result run() {
        const concrete::SearchResult searched = search_.run();
        is_complete_ = searched.complete();
        if (!found_ && !searched.fault && !brief_.stop.raised()) found_ = look();
        if (!found_) {
            return bounded_result(brief_.model, concrete::conclude_search(brief_.model, plan_, searched, brief_.stop),
                                  brief_.options);
        }
        found_->statistics = {{"states", searched.states}, {"transitions", searched.transitions}};
        return std::move(*found_);
    }

    bool enters(int worker, concrete::Record state, const World& world) override {
        Notes& notes = *workers_[worker];
        const bool within = measure(notes, world.state);
        notes.nodes.push_back(
            {state, busy_in(layout_, world), !within, notes.counters.shape(world), &notes, notes.edges.size()});
        memory_.fetch_add(kBytesForState, std::memory_order_relaxed);
        return within;
    }

    void note(int worker, concrete::Link link, const concrete::Label& label, concrete::Record target) override {
        Notes& notes = *workers_[worker];
        const std::optional<Edge> edge = edge_for(label, 0, link.ordinal);
        notes.edges.emplace_back(edge, target);
        ++notes.nodes.back().edges;
    }

    bool goes_deeper(concrete::Search& /*search*/) override {
        merge_level();
        if (graph_.size() < next_look_) return true;
        next_look_ = 2 * graph_.size();
        found_ = look();
        return !found_;
    }

    [[nodiscard]] std::int64_t memory() const override { return memory_; }
    [[nodiscard]] int states() const { return graph_.size(); }

    Extent extent;  ///< Of the states that were met.
    std::atomic<bool> cut_heap = false;
    std::atomic<bool> cut_numbers = false;

  private:
    static constexpr int kFirstLook = 256;
    static constexpr std::int64_t kBytesForState = 256;

    struct Notes;
    struct Node {
        concrete::Record state;
        Actors busy;
        bool open;
        std::uint64_t shape;
        const Notes* notes;
        std::size_t first_edge;
        std::size_t edges = 0;
    };
    struct Notes {
        Counters counters;
        Extent extent;
        std::vector<Node> nodes;
        std::vector<std::pair<std::optional<Edge>, concrete::Record>> edges;
    };

    /// Widens the worker's extent to the state, and tells whether that is within the limit.
    bool measure(Notes& notes, const concrete::State& state) {
        const int addresses = layout_.rows(state) - 1;
        notes.extent.addresses = std::max(notes.extent.addresses, addresses);
        bool small = true;
        for (const Counter& counter : notes.counters.of(state)) {
            const Word magnitude = std::abs(state[counter.index]);
            small = small && (!limit_ || magnitude <= limit_->magnitudes[counter.variable]);
            notes.extent.magnitudes[counter.variable] = std::max(notes.extent.magnitudes[counter.variable], magnitude);
        }
        const bool few = !limit_ || addresses <= limit_->addresses;
        if (!few) cut_heap = true;
        if (!small) cut_numbers = true;
        return few && small;
    }

    void widen_extent(const Extent& other) {
        extent.addresses = std::max(extent.addresses, other.addresses);
        for (std::size_t v = 0; v < other.magnitudes.size(); ++v) {
            numbers_grew_ = numbers_grew_ || other.magnitudes[v] > extent.magnitudes[v];
            extent.magnitudes[v] = std::max(extent.magnitudes[v], other.magnitudes[v]);
        }
    }

    /// The states of a level have the numbers that follow those in the graph. The one before `init` is 0.
    void merge_level() {
        std::vector<const Node*> level(states_.size() - graph_.size());
        for (const auto& notes : workers_) {
            widen_extent(notes->extent);
            for (const Node& node : notes->nodes) level[(node.state ? node.state.number() : 0) - graph_.size()] = &node;
        }
        for (const Node* node : level) {
            graph_.add_node(node->busy, node->open);
            shapes_.push_back(node->shape);
            for (std::size_t i = node->first_edge; i < node->first_edge + node->edges; ++i) {
                auto [edge, target] = node->notes->edges[i];
                if (target.number() < 0) {
                    target.set_number(static_cast<int>(states_.size()));
                    states_.push_back(target);
                }
                if (!edge) continue;
                edge->target = target.number();
                graph_.add_edge(*edge);
            }
        }
        for (const auto& notes : workers_) {
            notes->nodes.clear();
            notes->edges.clear();
        }
        memory_ = graph_.memory() + 4 * static_cast<std::int64_t>(sizeof(Word) * states_.size());
    }

    std::optional<Result> look() {
        std::optional<Walk> best;
        for (int victim = 0; victim < layout_.threads; ++victim) {
            std::optional<Walk> loop = find_loop(graph_, pattern_of(guarantee_, victim));
            if (loop && (!best || loop->front().node < best->front().node)) best = std::move(loop);
        }
        if (best) return refutation(*best).value_or(unknown_result("the search met a loop that could not be replayed"));
        const bool may_drift = cut_numbers || (std::exchange(numbers_grew_, false) && !is_complete_);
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
        for (int start = 0; start < graph_.size() && budget > 0 && !brief_.stop.raised(); ++start) {
            for (int victim = 0; victim < layout_.threads; ++victim) {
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
        std::vector<concrete::Link> links;
        for (const Hop& hop : walk) links.push_back({states_[hop.node], hop.edge.ordinal});
        int stem = 0;
        const Schedule schedule = search_.run_along(links, &stem);
        return judge_.shrunk_refutation(schedule, stem);
    }

    const Brief& brief_;
    const Guarantee& guarantee_;
    const std::optional<Extent> limit_;
    const concrete::Analysis analysis_;
    concrete::SearchPlan plan_;
    const concrete::Layout layout_;
    concrete::Search search_;
    LassoJudge judge_;
    std::vector<std::unique_ptr<Notes>> workers_;
    std::atomic<std::int64_t> memory_ = 0;

    RunGraph graph_;
    std::vector<concrete::Record> states_ = std::vector<concrete::Record>(1);  ///< By their numbers.
    std::vector<std::uint64_t> shapes_;
    int next_look_ = kFirstLook;
    std::optional<Result> found_;
    bool is_complete_ = false;
    bool numbers_grew_ = false;
};

/// A counter that wraps around needs more room than a few operations use, so a small search gets more and tries again.
Result search_endlessly(const Brief& brief, const Extent& extent) {
    constexpr int kSmallSearch = 20000;
    constexpr Word kMostSlack = 1024;
    for (Word slack = 0;; slack = std::max<Word>(2, 2 * slack)) {
        Extent limit = extent;
        for (Word& magnitude : limit.magnitudes) magnitude += std::min(slack, INT64_MAX - magnitude);
        LoopSearch endless(brief, limit);
        Result result = endless.run();
        if (result.verdict != Verdict::Bounded) return result;
        if (endless.cut_numbers && endless.states() < kSmallSearch && slack < kMostSlack) continue;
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

Result check_progress(const Model& model, const ExploreOptions& options, const Guarantee& guarantee, const Stop& stop) {
    const Brief brief{model, options, guarantee, stop};
    Extent extent;
    Result result;
    {
        LoopSearch bounded(brief, std::nullopt);
        result = bounded.run();
        extent = bounded.extent;
    }
    if (result.verdict == Verdict::Bounded && guarantee.others_return) result = search_endlessly(brief, extent);
    result.finding = fmt::format("no fault and {}", guarantee.finding);
    return result;
}

}  // namespace smr::properties
