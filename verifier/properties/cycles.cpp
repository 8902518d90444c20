// A loop of a pattern must pay one debt for the victim and one for each fair actor. Since each is paid by single edges,
// there is such a loop exactly if the edges within one strongly connected component pay them all.
#include "verifier/properties/cycles.h"

#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <limits>
#include <utility>

namespace smr::properties {
namespace {

bool admits(const RunGraph& graph, const Pattern& pattern, const Edge& edge) {
    return edge.target < graph.size() && (edge.actor & ~pattern.may_move) == 0 &&
           (!edge.returns || (edge.actor & pattern.may_return) != 0) && !(edge.calls && pattern.trapped) &&
           !(edge.chore && edge.actor == pattern.victim);
}

Actors debts_of(const Pattern& pattern) { return pattern.victim | pattern.fair; }

Actors paid_by(const RunGraph& graph, const Pattern& pattern, int node, const Edge& edge) {
    return (edge.actor | (~graph.busy(node) & ~pattern.victim)) & debts_of(pattern);
}

/// Tarjan's algorithm, without recursion. It finishes a component after all those that it leads to.
class Components {
  public:
    Components(const RunGraph& graph, const Pattern& pattern)
        : graph_(graph), pattern_(pattern), low_(graph.size(), kNew), component_(graph.size(), kNew) {
        for (int root = 0; root < graph.size(); ++root) {
            if (low_[root] == kNew) search_from(root);
        }
    }

    /// The lowest node that is on a loop of the pattern.
    [[nodiscard]] std::optional<int> entry() const { return entry_; }

  private:
    static constexpr int kNew = -1;

    struct Visit {
        int node;
        int depth;  ///< Its place in `open_`.
        std::size_t next_edge;
    };

    void enter(int node) {
        low_[node] = static_cast<int>(open_.size());
        path_.push_back({node, low_[node], 0});
        open_.push_back(node);
    }

    void search_from(int root) {
        enter(root);
        while (!path_.empty()) {
            Visit& visit = path_.back();
            const std::span<const Edge> edges = graph_.edges(visit.node);
            if (visit.next_edge == edges.size()) {
                if (low_[visit.node] == visit.depth) close(visit.depth);
                path_.pop_back();
                continue;
            }
            const Edge& edge = edges[visit.next_edge];
            const bool admitted = admits(graph_, pattern_, edge);
            if (admitted && low_[edge.target] == kNew) {
                enter(edge.target);  // The same edge is looked at again afterwards.
                continue;
            }
            if (admitted && component_[edge.target] == kNew) {
                low_[visit.node] = std::min(low_[visit.node], low_[edge.target]);
            }
            ++visit.next_edge;
        }
    }

    void close(int depth) {
        const std::span<const int> members = std::span(open_).subspan(depth);
        const int number = static_cast<int>(escapes_.size());
        for (const int node : members) component_[node] = number;
        Actors paid = 0;
        bool escapes = false;
        for (const int node : members) {
            escapes = escapes || graph_.is_open(node);
            for (const Edge& edge : graph_.edges(node)) {
                if (!admits(graph_, pattern_, edge)) {
                    escapes = escapes || !edge.calls;
                } else if (component_[edge.target] == number) {
                    paid |= paid_by(graph_, pattern_, node, edge);
                } else {
                    escapes = escapes || escapes_[component_[edge.target]];
                }
            }
        }
        escapes_.push_back(escapes);
        if (paid == debts_of(pattern_) && !(pattern_.trapped && escapes)) {
            const int lowest = *std::min_element(members.begin(), members.end());
            entry_ = std::min(lowest, entry_.value_or(lowest));
        }
        open_.resize(depth);
    }

    const RunGraph& graph_;
    const Pattern& pattern_;
    std::vector<int> low_;
    std::vector<int> component_;
    std::vector<int> open_;
    std::vector<Visit> path_;
    std::vector<bool> escapes_;  ///< For each component: it may lead to a return with no further call.
    std::optional<int> entry_;
};

}  // namespace

std::span<const Edge> RunGraph::edges(int node) const {
    const std::size_t end = node + 1 < size() ? nodes_[node + 1].first_edge : edges_.size();
    return std::span(edges_).subspan(nodes_[node].first_edge, end - nodes_[node].first_edge);
}

std::optional<Walk> find_walk(const RunGraph& graph, const Pattern& pattern, int start,
                              absl::FunctionRef<bool(int)> ends, std::int64_t& budget) {
    struct Reached {
        int node;
        Actors paid;
        std::size_t previous;
        const Edge* by;
    };
    std::vector<Reached> queue{{start, 0, 0, nullptr}};
    absl::flat_hash_set<std::pair<int, Actors>> known{{start, 0}};
    for (std::size_t i = 0; i < queue.size() && budget > 0; ++i) {
        const Reached from = queue[i];
        if (from.paid == debts_of(pattern) && ends(from.node)) {
            Walk walk;
            for (std::size_t j = i; j != 0; j = queue[j].previous) {
                walk.push_back({queue[queue[j].previous].node, *queue[j].by});
            }
            std::reverse(walk.begin(), walk.end());
            return walk;
        }
        for (const Edge& edge : graph.edges(from.node)) {
            --budget;
            if (!admits(graph, pattern, edge)) continue;
            const Actors paid = from.paid | paid_by(graph, pattern, from.node, edge);
            if (known.emplace(edge.target, paid).second) queue.push_back({edge.target, paid, i, &edge});
        }
    }
    return std::nullopt;
}

std::optional<Walk> find_loop(const RunGraph& graph, const Pattern& pattern) {
    const std::optional<int> entry = Components(graph, pattern).entry();
    if (!entry) return std::nullopt;
    std::int64_t budget = std::numeric_limits<std::int64_t>::max();
    return find_walk(
        graph, pattern, *entry, [&](int node) { return node == *entry; }, budget);
}

}  // namespace smr::properties
