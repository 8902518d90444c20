// Breadth-first search of all states within bounds.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "verifier/explore/bounds.h"
#include "verifier/explore/search/analysis.h"
#include "verifier/semantics/schedule.h"

namespace smr::concrete {

struct SearchPlan {
    std::vector<int> operations;
    InputValues values;
    int jobs = 1;
    std::int64_t memory = 0;
    /// Called on the caller's thread every millisecond or so, with the number of states and of instructions run so
    /// far. False ends the search.
    std::function<bool(std::int64_t states, std::int64_t work)> proceed;
};

struct SearchResult {
    std::optional<Schedule> fault;
    bool interrupted = false;
    std::string shortfall;  ///< Why some runs could not be followed; empty if all could.
    std::vector<std::uint8_t> reached;
    std::int64_t states = 0;
    std::int64_t transitions = 0;
    std::int64_t work = 0;

    [[nodiscard]] bool complete() const { return !fault && !interrupted && shortfall.empty(); }
};

SearchResult search(const Model& model, const Analysis& analysis, const SearchPlan& plan);

}  // namespace smr::concrete
