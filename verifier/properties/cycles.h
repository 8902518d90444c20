// Finding a loop of a given kind in a graph of states. Each progress guarantee is the absence of one kind.
#pragma once

#include <absl/functional/function_ref.h>

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "verifier/explore/bounds.h"

namespace smr::properties {

/// A set of threads and of their store buffers.
using Actors = std::uint32_t;

constexpr Actors thread_actor(int thread) { return Actors{1} << static_cast<unsigned>(thread); }
constexpr Actors buffer_actor(int thread) { return thread_actor(kMaxThreads + thread); }
constexpr Actors kThreads = buffer_actor(0) - 1;
constexpr Actors kBuffers = ~kThreads;

struct Edge {
    int target = 0;
    int ordinal = 0;   ///< As in a Link.
    Actors actor = 0;  ///< None for the scheme.
    bool calls = false;
    bool returns = false;
    bool chore = false;  ///< As in a Label. No guarantee is about a thread that runs one.
};

/// Nodes are numbered in the order in which they were added. An edge may lead to a node that has not been added yet.
class RunGraph {
  public:
    /// `busy` are the threads within an operation, and the buffers that are not empty. An open node has further edges.
    void add_node(Actors busy, bool open) { nodes_.push_back({edges_.size(), busy, open}); }
    /// From the latest node.
    void add_edge(const Edge& edge) { edges_.push_back(edge); }

    [[nodiscard]] int size() const { return static_cast<int>(nodes_.size()); }
    [[nodiscard]] Actors busy(int node) const { return nodes_[node].busy; }
    [[nodiscard]] bool is_open(int node) const { return node >= size() || nodes_[node].open; }
    [[nodiscard]] std::span<const Edge> edges(int node) const;
    /// Roughly the bytes in use, with those that `find_loop` needs.
    [[nodiscard]] std::int64_t memory() const { return 2 * (std::ssize(edges_) * 16 + std::ssize(nodes_) * 32); }

  private:
    struct Node {
        std::size_t first_edge;
        Actors busy;
        bool open;
    };
    std::vector<Node> nodes_;
    std::vector<Edge> edges_;
};

/// A kind of loop. The scheme may always move in it.
struct Pattern {
    Actors victim = 0;  ///< The thread that must move or wait.
    Actors may_move = 0;
    Actors may_return = 0;
    Actors fair = 0;       ///< Each of these must move or wait, unless it is not busy at some time.
    bool trapped = false;  ///< No run from the loop leads to a return, unless a further operation is called.
};

/// An edge with its source.
struct Hop {
    int node;
    Edge edge;
};
using Walk = std::vector<Hop>;

/// A shortest walk of the pattern from a node to one that `ends` accepts. Each edge that it looks at takes one from
/// `budget`, and it gives up at zero. It does not look at `trapped`.
std::optional<Walk> find_walk(const RunGraph& graph, const Pattern& pattern, int start,
                              absl::FunctionRef<bool(int)> ends, std::int64_t& budget);

/// A shortest loop of the pattern through the lowest node that is on one.
std::optional<Walk> find_loop(const RunGraph& graph, const Pattern& pattern);

}  // namespace smr::properties
