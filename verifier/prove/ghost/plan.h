// Which ghost state a proof keeps. Ghost state never guards a step, so a poor plan can lose a proof but not fake one.
// Sites are indices into Signature::sites.
#pragma once

#include <algorithm>
#include <vector>

namespace smr::prover {

/// A global that owns what it points to, and the fields through which the nodes below it own theirs.
struct RootPlan {
    int site = 0;
    std::vector<int> links;
    bool operator==(const RootPlan&) const = default;
};

using ForestPlan = std::vector<RootPlan>;

inline bool has_links(const ForestPlan& forest) {
    return std::ranges::any_of(forest, [](const RootPlan& root) { return !root.links.empty(); });
}

/// A root or link with a number beside it, which is part of a counter of its target.
struct CountedPointer {
    int pointer = 0;
    int count = 0;
    int counter = 0;
    bool operator==(const CountedPointer&) const = default;
};

/// A global or field that holds one unit of a counter of its target.
struct CountedLink {
    int pointer = 0;
    int counter = 0;
    bool defers = false;  ///< The counter's owner may hand units to links, and add their number later.
    bool operator==(const CountedLink&) const = default;
};

struct GhostPlan {
    /// The first says who owns each node. Others follow further links over the same nodes, as a skip list's levels do.
    std::vector<ForestPlan> forests;
    bool ancestry = false;        ///< Keep "is above" too, so that one write can move any number of nodes.
    bool long_chains = false;     ///< With ancestry: any node that a local points to may be the end of a new chain.
    bool adopts_parts = false;    ///< With ancestry: linking a node takes up children of other structs from elsewhere.
    bool unnamed_ends = false;    ///< With long chains: so may a child of the node that is being linked.
    bool helping = false;         ///< Any thread may link a node that has never been linked, not only its owner.
    bool steals = false;          ///< A write takes its new target even from a place that still points to it.
    bool retire_takes = false;    ///< A node that is in no structure goes to the thread that retires it.
    bool skips_garbage = false;   ///< What `malloc` leaves in a link takes no node.
    bool traversals = false;      ///< Keep what was unlinked since each thread last read a root.
    bool layer_sections = false;  ///< Keep what has left each further forest during a section.
    bool displacements = false;   ///< Keep who last took each node out of a global.
    std::vector<int> farewells;   ///< Flags, by setting which a thread leaves its node to the clients.
    std::vector<int> signatures;  ///< Sites whose last writer is kept. For a pointer, that is who marked it.
    std::vector<int> counters;    ///< Sites for which each thread's share of the count is kept.
    bool counts_links = false;    ///< Being linked accounts for one unit of a node's counters.
    std::vector<int> private_links;  ///< With ancestry: the links of lists that a thread keeps for itself.
    std::vector<int> dispensers;     ///< Sites for which each thread's last write is kept, as its ticket.
    std::vector<int> sections;       ///< Automata, for each of whose sections it is kept what was unlinked during it.
    std::vector<int> clocks;         ///< Sites whose value at certain events is kept.
    std::vector<int> referrers;      ///< Pointer fields, for which it is kept whose was last set to each node.
    std::vector<int> handovers;      ///< Automata, for which it is kept from whom each thread took a protection over.
    std::vector<CountedPointer> counted_pointers;
    std::vector<CountedLink> counted_links;

    /// Whether part of this counter's value may be kept elsewhere.
    [[nodiscard]] bool is_split(int counter) const {
        return std::ranges::count(counted_pointers, counter, &CountedPointer::counter) > 0 ||
               std::ranges::any_of(counted_links,
                                   [&](const CountedLink& link) { return link.counter == counter && link.defers; });
    }
    bool operator==(const GhostPlan&) const = default;
};

}  // namespace smr::prover
