// A counter split among the threads: a thread's share is its increments less its decrements. A thread with a share
// knows that the counter is not zero, whatever the others do.
//
// A counter may be *split*: units are handed out that it has yet to be told of. They are *deferred* until the node's
// owner adds a computed amount, and shares are of the counter and the deferred units together.
#pragma once

#include <map>

#include "verifier/prove/ghost/ownership.h"

namespace smr::prover {

class Counters : public GhostState {
  public:
    Counters(const GhostContext& context, const Ownership& ownership, const Kinds& kinds);

    void on_allocate(Store& store, Term address, int structure, Term thread) const override;
    void on_free(Store& store, Term address) const override;
    void on_write(Store& store, const SharedWrite& write) const override;
    void on_relink(Store& store, const Relinking& change, Term thread) const override;
    void add_axioms(std::vector<Term>& axioms) const override;
    void add_predicates(ScopeBuilder& b) const override;

    [[nodiscard]] Formula share(const Store& store, int site, Term thread, Arguments args) const;
    [[nodiscard]] Formula total(const Store& store, int site, Term x) const;
    /// Adds the amount to the thread's share and leaves the total as it is. The share must not become negative.
    void shift(Store& store, int site, Term x, Term thread, Term amount) const;
    [[nodiscard]] Formula is_split(const Store& store, int site, Term x) const;
    [[nodiscard]] Formula deferred(const Store& store, int site, Term x) const;
    /// If the condition holds, x's counter is split with this many deferred units, and the difference is the thread's.
    void defer(Store& store, int site, Term x, Term units, Term thread, Term condition) const;

  private:
    /// No share is negative, and `total` is their sum and what CountedLinks holds, by the way that they are updated.
    struct Shares {
        int share;
        int total;
        int split = -1;
        int deferred = -1;
    };

    /// A counter below zero, as that of a lock which a writer holds, has no units for anyone to account for.
    [[nodiscard]] Formula units_in(Term count) const;
    void add_share(Store& store, int site, const Arguments& args, Term thread, Term amount) const;
    void settle(Store& store, const SharedWrite& write) const;
    void add_split(ScopeBuilder& b, const Access& place) const;
    void add_counter(ScopeBuilder& b, const Access& place) const;

    const Ownership& ownership_;
    const Kinds& kinds_;
    std::map<int, Shares> counters_;
};

}  // namespace smr::prover
