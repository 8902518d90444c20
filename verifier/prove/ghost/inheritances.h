// An implementation's side of a handover. A scan has to do with three threads: its own, a giver and a taker. A lemma
// has two, so the pair is split. While the giver lends an address, it does so to all takers alike, and its copy with
// itself stands for those. Once it stops, ghost state notes for each taker what it has inherited, from whichever giver.
#pragma once

#include "verifier/prove/ghost/ownership.h"
#include "verifier/prove/system/sections.h"

namespace smr::prover {

class Inheritances : public GhostState {
  public:
    Inheritances(const GhostContext& context, const Ownership& ownership);

    void on_free(Store& store, Term address) const override;
    void on_event(Store& store, const SymbolicEvent& event) const override;
    void add_predicates(ScopeBuilder& b) const override;

  private:
    struct Estate : automata::Handover {
        int automaton;
        int inherited;  ///< For a taker and an address.
    };

    [[nodiscard]] Formula state(const Store& store, const Estate& estate, Term giver, Term taker, Term x) const;
    [[nodiscard]] Formula is_left_to(const Store& store, const Estate& estate, Term giver, Term taker, Term x) const;
    void add_rules(ScopeBuilder& b, const Estate& estate) const;
    void add_requests(ScopeBuilder& b, const Estate& estate) const;

    const Ownership& ownership_;
    std::vector<Estate> estates_;
};

}  // namespace smr::prover
