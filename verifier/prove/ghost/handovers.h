// Protections that pass from one thread to another. A copy of the automaton then keeps an address for *some* giver, and
// a lemma cannot say "some". So ghost state names one: the thread that unlinked a node which the taker has at hand.
//
// Under HP++ (Jung, Lee, Kim and Kang, SPAA 2023) a reader steps from an unlinked node n, and the proof is:
//
//     n is flagged, or n->next is lent by the thread that unlinked n      everywhere
//     every copy has seen this thread ask for next                        within its call
//     n is flagged, or next is kept safe, by its slot or by its giver     after the call
#pragma once

#include "verifier/prove/ghost/ownership.h"
#include "verifier/prove/system/sections.h"

namespace smr::prover {

class Handovers : public GhostState {
  public:
    Handovers(const GhostContext& context, const Ownership& ownership);

    void on_free(Store& store, Term address) const override;
    void on_event(Store& store, const SymbolicEvent& event) const override;
    void add_partners(Term thread, Term address, std::vector<Term>& partners) const override;
    void add_predicates(ScopeBuilder& b) const override;

    /// Whether this thread has taken x over, until the same calls that would end the automaton's own guarantee.
    [[nodiscard]] Formula is_taken_over(const Store& store, int automaton, const automata::Guarantee& set,
                                        Term x) const;

  private:
    struct Channel : automata::Handover {
        int automaton;
        int giver_of;  ///< For a taker and an address.
    };
    /// Those in which one call of the giver lends an address, as to any of the taker's slots.
    using Group = std::vector<const Channel*>;

    [[nodiscard]] const automata::Automaton& rules(const Channel& channel) const {
        return model.spec.automata[channel.automaton];
    }
    [[nodiscard]] std::vector<int> ending_events(int automaton, const automata::Guarantee& set, unsigned own) const;
    [[nodiscard]] static Arguments copy(const Channel& channel, Term giver, Term taker, Term x);
    [[nodiscard]] Formula keeps(const Store& store, const Channel& channel, Term giver, Term taker, Term x) const;
    void add_loans(ScopeBuilder& b, const Group& group) const;
    void add_requests(ScopeBuilder& b, const Channel& channel, int exit) const;
    void add_link_rules(ScopeBuilder& b, const Group& group, const Access& link) const;

    const Ownership& ownership_;
    std::vector<Channel> channels_;
};

}  // namespace smr::prover
