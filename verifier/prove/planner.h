// Chooses ghost state from samples: which globals are roots, and which fields are links. It goes by shape, never by
// name.
#pragma once

#include <vector>

#include "verifier/prove/sample/sampler.h"

namespace smr::prover {

struct Recipe {
    GhostPlan plan;
    bool rich = false;
    SampleSize size;
    bool operator==(const Recipe&) const = default;
};

/// Room for what is there from the start, and for a few operations of the kind that allocates most.
int addresses_needed(const System& system);

/// From samples of the system without ghost state. The likeliest to succeed quickly comes first.
std::vector<Recipe> choose_recipes(System& plain, const Sampler& samples);

/// Whether, in all these samples, the nodes that ghost state calls linked are just those that the roots reach.
bool tracks_reachability(const System& system, const Sampler& samples);

}  // namespace smr::prover
