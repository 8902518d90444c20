// The exhaustive search: every run within given bounds.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "verifier/explore/bounds.h"
#include "verifier/explore/trace/trace.h"
#include "verifier/semantics/coverage.h"
#include "verifier/semantics/model.h"
#include "verifier/semantics/stop.h"

namespace smr {

/// None of them changes a verdict; docs/exploring.md says why.
struct Reductions {
    bool thread_symmetry = true;
    bool address_symmetry = true;
    bool dead_variables = true;
    bool eager_free = true;  ///< Applied only where the automata cannot tell the difference.
    bool partial_order = true;
};

constexpr int kMaxCapacity = 64;
/// The most stores in a thread's buffer under TSO, or the most outdated writes to a place that can be read under C11.
constexpr int default_capacity(MemoryModel memory) { return memory == MemoryModel::Tso ? 4 : 8; }

struct ExploreOptions {
    Bounds bounds;
    Reductions reductions;
    int jobs = 1;
    std::int64_t memory = std::int64_t{2} << 30;       ///< Bytes for states. A search that needs more is incomplete.
    std::function<void(const std::string&)> progress;  ///< One short line on the state of the search. May be empty.
    Setting setting;
    std::optional<int> capacity;  ///< From 1 to kMaxCapacity.
};

struct ExploreResult {
    std::optional<Violation> violation;  ///< Shrunk and replayed.
    bool complete = false;               ///< Every run within the bounds was searched, and none has a fault.
    std::string reason;                  ///< If there is no violation and the search is not complete, why not.
    InputValues values;                  ///< The inputs that were tried.
    std::vector<Position> unreached;     ///< If complete, one position for each line of code that no run reached.
    Reached reached;
    std::optional<Position> beyond_limit;  ///< A place at which runs were left out for Fault::BeyondLimit.
    bool filled = false;                   ///< The capacity made a difference.
    std::int64_t states = 0;               ///< If complete, the same for any number of jobs.
    std::int64_t transitions = 0;
};

/// Throws InputError on bad bounds.
ExploreResult explore(const Model& model, const ExploreOptions& options, const Stop& stop);

}  // namespace smr
