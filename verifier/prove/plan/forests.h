// Finds the globals and fields that form a forest in sampled heaps. It goes by shape, never by name.
#pragma once

#include <vector>

#include "verifier/prove/sample/sampler.h"

namespace smr::prover {

/// For each address of a world, whether a root has claimed it.
using Owned = std::vector<bool>;

/// Marks what a root owns in one world. Returns how often it meets a node that is free or has an owner already.
int claim_nodes(const System& system, const smt::Layout& layout, const World& world, const RootPlan& root,
                Owned& owned);

struct ForestChoices {
    ForestPlan best;
    std::vector<ForestPlan> others;  ///< Those that own about as much, from other roots.
    std::vector<ForestPlan> layers;  ///< One for each further link that forms a forest by itself.
    bool is_ring = false;            ///< A link of the best forest leads back to its root's node.
    bool walks_the_best = false;     ///< The program follows a link of the best forest in a loop,
    bool walks_a_layer = false;      ///< or one of a layer.
    std::vector<int> private_links;  ///< Further links, by which the threads' lasting variables own nodes.
};

ForestChoices choose_forests(const System& system, const Sampler& samples);

}  // namespace smr::prover
