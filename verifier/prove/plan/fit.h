// How well a plan's forest describes the sampled states.
#pragma once

#include "verifier/prove/sample/sampler.h"

namespace smr::prover {

struct Fit {
    bool tracks_reachability = true;  ///< The nodes that ghost state calls linked are just those that the roots reach.
    bool misses_unpublished = false;  ///< A root reaches a node that ghost state takes for never linked.
    bool shares = false;              ///< Two owning places point to one node.
    bool owner_reclaims = true;       ///< A thread that retires or frees a node owns it,
    bool maker_reclaims = true;       ///< or else has allocated it.
};

Fit judge_fit(const System& system, const Sampler& samples);

}  // namespace smr::prover
