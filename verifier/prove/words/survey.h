// What a look at the transitions says about the atoms that may be of use.
#pragma once

#include <set>
#include <vector>

#include "automata/safe_sets.h"
#include "verifier/prove/words/quantities.h"

namespace smr::prover {

struct Survey {
    explicit Survey(System& system);

    std::vector<bool> steers;       ///< For each function: its value can reach a guard.
    std::vector<int> site_of;       ///< For each function: the site that it gives the value or mark of, or -1.
    std::vector<bool> counts_down;  ///< For each site: something is subtracted from it.
    Quantities numbers;
    bool has_sentinel_keys;  ///< It stores or compares MAX_VAL.

    /// The globals that point to a header for good: `init` alone writes them, and no field points to their struct.
    std::set<int> anchors;

    std::set<int> freed_structs;  ///< Those that the program frees or retires, with -1 for a `void*`.
    [[nodiscard]] bool may_be_freed(int structure) const {
        return freed_structs.contains(structure) || freed_structs.contains(-1);
    }

    /// For each location: the exit that its thread owes the scheme before any other event, or -1.
    std::vector<int> pending_exit;
    /// For each automaton and location: the states that a copy which watches the thread can be in.
    std::vector<std::vector<automata::States>> possible;
};

}  // namespace smr::prover
