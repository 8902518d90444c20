// Which struct each allocated address holds.
#pragma once

#include "verifier/prove/ghost/ghost.h"

namespace smr::prover {

class Kinds : public GhostState {
  public:
    explicit Kinds(const GhostContext& context);

    void on_allocate(Store& store, Term address, int structure, Term thread) const override;
    void on_free(Store& store, Term address) const override;
    void add_laws(std::vector<Law>& laws) const override;
    void describe(ScopeBuilder& b, const Named& x) const override;

    /// True outright if the program has one struct, or the struct is not known.
    [[nodiscard]] Formula is_a(const Store& store, Term x, int structure) const;
    /// Whether x is allocated, as this struct.
    [[nodiscard]] Formula exists_as(const Store& store, Term x, int structure) const;
    [[nodiscard]] int function() const { return kind_; }

  private:
    int kind_ = -1;  ///< 1 + its struct, if there are several.
};

}  // namespace smr::prover
