// Why a fact holds where it does, as far as the samples tell. A fact may be true at a location only for a deep reason,
// and then it is a poor lemma however short it is. Past the test `!e->dead`, "Newest is linked" is true since a list
// with e on it is not empty, which no lemma on neighbours can show. "Newest is null or linked" would have done as well.
#pragma once

#include "verifier/prove/search/clauses.h"

namespace smr::prover {

class Grounds {
  public:
    Grounds(System& system, const Vocabulary& vocabulary, const Sampler& sampler, const Locks& locks, Clauses& clauses)
        : system_(system), vocabulary_(vocabulary), sampler_(sampler), locks_(locks), clauses_(clauses) {}

    /// Whether it is a single literal that starts to hold at a test of something else.
    bool is_inferred(Claim claim);
    /// Whether it speaks of what a lock protects, and neither holds while that is free nor follows from what the holder
    /// has done.
    bool is_incidental(Claim claim);

  private:
    enum class Before : std::uint8_t { Holds, Explained, Unexplained };

    [[nodiscard]] Before look_back(const Transition& step, Term fact, Term lock) const;
    [[nodiscard]] bool holds_at_rest(std::vector<Literal> literals, Term lock) const;
    bool starts_unexplained(Claim claim);

    System& system_;
    const Vocabulary& vocabulary_;
    const Sampler& sampler_;
    const Locks& locks_;
    Clauses& clauses_;
    absl::flat_hash_map<Claim, bool> inferred_;
};

}  // namespace smr::prover
