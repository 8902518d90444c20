// For a pointer field: the node whose field was last set to each address. "n->next is null or was last linked from n"
// then says with one quantified node that no two share a successor, also where no root reaches them, as in a queue of
// waiters.
#pragma once

#include <map>

#include "verifier/prove/ghost/ghost.h"

namespace smr::prover {

class Referrers : public GhostState {
  public:
    explicit Referrers(const GhostContext& context);

    void on_free(Store& store, Term address) const override;
    void on_write(Store& store, const SharedWrite& write) const override;
    void add_neighbours(Term address, std::vector<Term>& neighbours) const override;
    void add_predicates(ScopeBuilder& b) const override;

  private:
    std::map<int, int> referrers_;
};

/// Whether this is a field that points to another kind of object than its holder, as to a node's value.
bool leads_to_part(const Signature& signature, const Site& site);

}  // namespace smr::prover
