// Copies code for each value of the numbers that choose among the spec's calls, such as a guard's slot.
#pragma once

#include "frontend/clang/simplify/simplify.h"

namespace smr::compiled {

/// A procedure, and where it stands in a thread's life.
struct ThreadPart {
    enum class When : std::uint8_t { Alone, First, Between, Last };  ///< `init` runs alone, in a thread of its own.
    When when;
    Graph& graph;
    const std::vector<int>& parameters;
};

/// Every run keeps its accesses, events and faults, in the same order. The part that comes first in a thread must be
/// ahead of those that follow it. Returns whether the code may have changed, and should be simplified again.
bool specialise(const std::vector<ThreadPart>& parts, const std::vector<ir::Variable>& locals);

}  // namespace smr::compiled
