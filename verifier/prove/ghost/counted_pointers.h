// Pointers with a count beside them, as in split or differential reference counting. A thread takes a reference by
// raising the count of the place that owns a node, and gives it back to the node's own counter. Whoever unlinks the
// node adds the one to the other. So while a node is linked, its place's count is the deferred part of its counter.
#pragma once

#include "verifier/prove/ghost/counters.h"

namespace smr::prover {

class CountedPointers : public GhostState {
  public:
    CountedPointers(const GhostContext& context, const Ownership& ownership, const Counters& counters)
        : GhostState(context), ownership_(ownership), counters_(counters) {}

    void on_step(Store& store, Term thread) const override;
    void add_predicates(ScopeBuilder& b) const override;

  private:
    [[nodiscard]] Formula is_in_use(const Store& store, const Site& pointer, const Arguments& args) const;

    const Ownership& ownership_;
    const Counters& counters_;
};

}  // namespace smr::prover
