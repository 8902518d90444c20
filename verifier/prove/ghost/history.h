// What was unlinked during a span of a thread: its section, or its traversal since it last read a root. A reader that
// walks over removed nodes meets only those that were linked at some time in its span, and the scheme keeps these.
#pragma once

#include "verifier/prove/ghost/counters.h"
#include "verifier/prove/system/sections.h"

namespace smr::prover {

class History : public GhostState {
  public:
    History(const GhostContext& context, const Ownership& ownership, const Counters& counters);

    void on_free(Store& store, Term address) const override;
    void on_read(Store& store, const Site& site, Term thread) const override;
    void on_write(Store& store, const SharedWrite& write) const override;
    void on_event(Store& store, const SymbolicEvent& event) const override;
    void on_relink(Store& store, const Relinking& change, Term thread) const override;
    void add_predicates(ScopeBuilder& b) const override;

    [[nodiscard]] bool has_sections() const { return in_section_ >= 0 || !by_section_.empty(); }
    /// Whether threads announce that they read by raising a global counter, with no scheme.
    [[nodiscard]] bool counts_readers() const { return !reader_counts_.empty(); }

  private:
    /// A further forest.
    struct Layer {
        const Forest* forest;
        int left;     ///< What has left it during a section.
        int entered;  ///< What has ever been in it.
    };

    [[nodiscard]] Formula is_counted(const Store& store, Term thread) const;
    [[nodiscard]] Formula is_protected(const Store& store, Term thread, Term x) const;
    void add_reservations(ScopeBuilder& b) const;
    [[nodiscard]] Formula was_in(const ScopeBuilder& b, const Layer& layer, Term x) const;
    void add_sentinel_rules(ScopeBuilder& b, const Layer& layer, const Access& link) const;
    void add_layer_rules(ScopeBuilder& b, const Layer& layer) const;
    void add_layer(ScopeBuilder& b, const Layer& layer) const;
    void add_span(ScopeBuilder& b, int unlinked, const std::string& span, bool of_others) const;

    const Ownership& ownership_;
    const Counters& counters_;
    std::map<int, automata::Guarantee> protections_;  ///< The safe sets of the automata whose sections keep every node.
    std::vector<int> reader_counts_;
    int in_section_ = -1;                              ///< For any of these sections, if the plan names none.
    std::vector<std::pair<Section, int>> by_section_;  ///< For each that it names.
    int in_traversal_ = -1;
    std::vector<Layer> layers_;
};

}  // namespace smr::prover
