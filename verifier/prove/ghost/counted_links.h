// Reference counts in which each pointer holds a unit, so that nodes may share a successor. A place takes its unit from
// the thread that writes or publishes it, and gives it to the thread that overwrites or frees it.
//
// In an implementation a link holds its unit *for* a thread: the one that allocated the object below which it was put.
// That is how Hyaline (Nikolaev and Ravindran, PLDI 2021) keeps a batch, by a cell in the list of each active thread.
#pragma once

#include "verifier/prove/ghost/authors.h"
#include "verifier/prove/ghost/counters.h"

namespace smr::prover {

class CountedLinks : public GhostState {
  public:
    CountedLinks(const GhostContext& context, const Ownership& ownership, const Counters& counters, const Kinds& kinds,
                 const Authors& authors);

    void on_allocate(Store& store, Term address, int structure, Term thread) const override;
    void before_free(Store& store, Term address, Term thread) const override;
    void on_write(Store& store, const SharedWrite& write) const override;
    void add_axioms(std::vector<Term>& axioms) const override;
    void add_predicates(ScopeBuilder& b) const override;

  private:
    /// A counter's total is the threads' shares and one for each place whose `unit` is that address. `pledged` counts
    /// those of one site by their `pledgee`. Only `take`, `give_back` and `on_allocate` write these.
    struct Place : CountedLink {
        int unit;
        int pledgee = -1;
        int pledged = -1;
    };

    [[nodiscard]] const Site& site_of(const Place& place) const { return signature.sites[place.pointer]; }
    [[nodiscard]] Formula keeper(const Store& store, const Place& place, Term x) const;
    void take(Store& store, const Place& place, const Arguments& args, Term thread, Term condition) const;
    void give_back(Store& store, const Place& place, const Arguments& args, Term thread) const;
    void add_unit_rules(ScopeBuilder& b, const Place& place) const;
    void add_keepers(ScopeBuilder& b, const Place& place) const;
    void add_parts(ScopeBuilder& b, const Place& place, const Named& x) const;

    const Ownership& ownership_;
    const Counters& counters_;
    const Kinds& kinds_;
    const Authors& authors_;
    std::vector<Place> places_;
};

}  // namespace smr::prover
