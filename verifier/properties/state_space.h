// Breadth-first search of a System, one state at a time, so that each check can do its own work in between.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstdint>
#include <memory_resource>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "verifier/properties/system.h"
#include "verifier/result.h"

namespace smr::properties {

/// A transition, as its source and its place among those that System::expand visits from there.
struct Link {
    int node = 0;
    int ordinal = 0;
};

class StateSpace {
  public:
    /// Node 0 is the state before `init`, unless other bytes are given.
    StateSpace(System& system, const Search& search, std::string_view root = {});

    /// Loads the next state into the system. False at the end, after a fault, or when the search has to stop.
    /// `other_memory` is what the caller holds for this search, in bytes.
    bool advance(std::int64_t other_memory = 0);
    [[nodiscard]] int current() const { return current_; }
    /// What the caller stored with the current state. States with different tags are different nodes.
    [[nodiscard]] int tag() const { return nodes_[current_].tag; }

    /// Visits the current state's transitions, but for those that fault.
    void expand(absl::FunctionRef<void(const Transition&)> visit);
    /// While visiting: the node that the transition leads to.
    int add(std::string_view bytes, int tag = 0);
    /// While visiting: the transition.
    [[nodiscard]] Link link() const { return {current_, ordinal_}; }

    [[nodiscard]] int size() const { return static_cast<int>(nodes_.size()); }
    [[nodiscard]] bool is_complete() const { return current_ == size() && !fault_ && shortfall_.empty(); }

    // These two load other states into the system.

    /// A shortest run to the first link's source, and then the links. `stem` is set to the number of moves before them.
    Schedule run_along(const std::vector<Link>& links, int* stem = nullptr);
    /// The replayed fault if one was met, else Bounded if the search is complete, else Unknown.
    Result conclude();

    [[nodiscard]] std::vector<std::pair<std::string, std::int64_t>> statistics() const;

  private:
    struct Node {
        std::string_view bytes;
        int tag;
        Link parent;
    };

    System& system_;
    const Search& search_;
    std::pmr::monotonic_buffer_resource arena_;
    std::vector<Node> nodes_;
    absl::flat_hash_map<std::pair<std::string_view, int>, int> numbers_;
    int current_ = -1;
    int ordinal_ = 0;
    std::int64_t bytes_ = 0;
    std::int64_t transitions_ = 0;
    std::optional<Link> fault_;
    std::string shortfall_;  ///< Why some runs were not followed.
};

}  // namespace smr::properties
