// What the runs of a search have reached.
#pragma once

#include <cstdint>
#include <vector>

#include "verifier/semantics/model.h"

namespace smr {

/// For each instruction of a model, whether some run has executed it.
using Reached = std::vector<std::uint8_t>;

/// Adds what other runs have reached. Either list may be empty.
void add_reached(Reached& reached, const Reached& more);

/// The operations that clients call, as indices, by whether some run has returned from them.
struct Returns {
    std::vector<int> finished;
    std::vector<int> stuck;    ///< A path in its code leads to a return, but no run took one.
    std::vector<int> endless;  ///< No path does.
};

Returns returns_of(const Model& model, const Reached& reached);

}  // namespace smr
