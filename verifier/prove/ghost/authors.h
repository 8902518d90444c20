// Which thread did what: allocated a node, last changed a number or set a mark, took a node out of a global, or drew a
// ticket. A fact such as "the lock is held by this thread" can be true of one thread only, which gives mutual
// exclusion.
#pragma once

#include <map>

#include "verifier/prove/ghost/ghost.h"

namespace smr::prover {

struct Access;

class Authors : public GhostState {
  public:
    explicit Authors(const GhostContext& context);

    void on_allocate(Store& store, Term address, int structure, Term thread) const override;
    void on_free(Store& store, Term address) const override;
    void on_write(Store& store, const SharedWrite& write) const override;
    void on_mark(Store& store, const SharedWrite& write) const override;
    void describe(ScopeBuilder& b, const Named& x) const override;
    void add_predicates(ScopeBuilder& b) const override;

    [[nodiscard]] int maker() const { return maker_; }

  private:
    void add_last_writer(ScopeBuilder& b, const Access& place, bool is_near) const;
    void add_tickets(ScopeBuilder& b, const Site& dispenser, int tickets) const;

    int maker_;                   ///< The thread that allocated a node.
    int displacer_ = -1;          ///< The thread that last replaced it in a global that is no root.
    std::map<int, int> writers_;  ///< For each site: who last changed it. For a pointer, who marked it.
    std::map<int, int> tickets_;  ///< For each site: what the thread last wrote there.
    bool threads_keep_pointers_;
};

}  // namespace smr::prover
