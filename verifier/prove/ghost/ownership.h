// Where each node is: in which forests, with which thread, and whether it has ever been linked.
#pragma once

#include "verifier/prove/ghost/forest.h"
#include "verifier/prove/ghost/kinds.h"

namespace smr::prover {

struct Access;

class Ownership : public GhostState {
  public:
    Ownership(const GhostContext& context, const Kinds& kinds);

    void on_allocate(Store& store, Term address, int structure, Term thread) const override;
    void on_revive(Store& store, Term address, Term thread) const override;
    void on_free(Store& store, Term address) const override;
    void on_write(Store& store, const SharedWrite& write) const override;
    void on_event(Store& store, const SymbolicEvent& event) const override;
    void on_relink(Store& store, const Relinking& change, Term thread) const override;
    void add_laws(std::vector<Law>& laws) const override;
    void describe(ScopeBuilder& b, const Named& x) const override;
    void add_predicates(ScopeBuilder& b) const override;

    /// Nothing if the step cannot have linked or unlinked a node.
    [[nodiscard]] std::optional<Relinking> relinking(const Store& store, Term thread) const;
    /// Whether x is in some forest.
    [[nodiscard]] Formula linked(const Store& store, Term x) const;
    /// Whether x is allocated, and has been in the first forest but is no longer.
    [[nodiscard]] Formula is_unlinked(const Store& store, Term x) const;
    [[nodiscard]] bool is_rank(int function) const;
    [[nodiscard]] const Forest& main() const { return forests.front(); }
    void add_reach(ScopeBuilder& b, const Forest& forest, const Named& x, const Named& y) const;

    int fresh;  ///< The node has never been linked.
    std::vector<Forest> forests;
    [[nodiscard]] std::string linked_word(const Forest& forest) const;

  private:
    [[nodiscard]] Formula is_below_by_type(const Forest& forest) const;
    [[nodiscard]] Formula is_cut_out(const ScopeBuilder& b, Term x) const;
    void add_whereabouts(ScopeBuilder& b, const Forest& forest, const Named& x) const;
    void add_ownership(ScopeBuilder& b, const Forest& forest, const Access& place) const;
    void add_link_rules(ScopeBuilder& b, const Forest& forest, const Access& place, Term owns) const;
    void add_segments(ScopeBuilder& b, const Forest& forest, const Named& x, const Named& y, Formula between) const;
    void add_ancestry(ScopeBuilder& b, const Forest& forest) const;
    void add_sharing_rules(ScopeBuilder& b, const Forest& forest, const Access& place, Term owns) const;
    void add_remainder(ScopeBuilder& b, const Forest& forest, const Access& link, Term owns) const;
    void add_typing(ScopeBuilder& b) const;
    void add_private_trees(ScopeBuilder& b) const;
    void add_children(ScopeBuilder& b) const;
    void add_order(ScopeBuilder& b, const Forest& forest) const;
    void add_back_links(ScopeBuilder& b) const;

    const Kinds& kinds_;
    int origin_ = -1;  ///< 1 + the root that it was last linked below, if there are several.
};

}  // namespace smr::prover
