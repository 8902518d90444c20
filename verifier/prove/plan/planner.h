// Chooses what the attempts at a proof try: which ghost state, which predicates, and how large a sample.
#pragma once

#include <string>
#include <vector>

#include "verifier/prove/sample/sampler.h"

namespace smr::prover {

struct Recipe {
    GhostPlan plan;
    Detail detail;
    SampleSize size;
    bool has_other_roots = false;  ///< Its forest is not the one that owns the most.
    bool operator==(const Recipe&) const = default;
};

/// Room for what is there from the start, and for a few operations of the kind that allocates most.
int addresses_needed(const System& system);

/// From samples of the system without ghost state. The likeliest to succeed quickly comes first.
std::vector<Recipe> choose_recipes(System& plain, const Sampler& samples);

std::string describe_recipe(const Signature& signature, const Recipe& recipe);

}  // namespace smr::prover
