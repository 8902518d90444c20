// Decides which lemmas the sampler is to pursue, and for how long.
#pragma once

#include <set>

#include "verifier/prove/search/clauses.h"

namespace smr::prover {

class Trials {
  public:
    Trials(Sampler& sampler, Clauses& clauses) : sampler_(sampler), clauses_(clauses) {}

    /// Before the search builds on a clause. One of a single literal has been put to the test by every sample, and no
    /// clause is tried twice. False if a run has refuted it.
    bool try_out(int clause);
    /// Most lemmas that fail are false, and the samples lack what shows it, which may have let in more of their kind.
    /// True if they now refute it. A failure is `indirect` if it is that of a lemma on which this one rested.
    bool look_into(const Quarry& failed, bool indirect);

  private:
    Sampler& sampler_;
    Clauses& clauses_;
    std::set<int> tried_;
    int refuted_ = 0;  ///< Of those that it has looked into,
    int upheld_ = 0;   ///< and the others.
};

}  // namespace smr::prover
