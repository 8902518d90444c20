// Notices a lemma that is true and cannot be shown. Such a lemma never fails: "the list is not empty" is propped up by
// a clause on lists of one node, that by one on lists of two, and so on. The sign is a chain of far-fetched clauses,
// each needed for the one before. Its anchor is the lemma that first called for one, and that is the one to do without.
#pragma once

#include <map>
#include <optional>
#include <set>

#include "verifier/prove/search/clauses.h"

namespace smr::prover {

class Regress {
  public:
    explicit Regress(const Clauses& clauses) : clauses_(clauses) {}

    /// The claim has become a goal, for the sake of the consumer, or else of a safety check or a hint.
    void note(Claim claim, std::optional<Claim> consumer);
    /// The anchor of the claim's chain, if more than this many far-fetched clauses hang from it.
    [[nodiscard]] std::optional<Claim> overloaded_anchor(Claim claim, int most) const;
    [[nodiscard]] bool hangs_from(int clause, Claim anchor) const { return burdens_.at(anchor).contains(clause); }

  private:
    struct Chain {
        int length = 0;
        Claim anchor{};
    };

    const Clauses& clauses_;
    absl::flat_hash_map<Claim, Chain> chains_;
    std::map<Claim, std::set<int>> burdens_;
};

}  // namespace smr::prover
