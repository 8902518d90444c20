// What a global lock protects, as the samples show it. Such data has an invariant that holds only while the lock is
// free, as in concurrent separation logic, and what happens to it in between is the holder's own affair.
#pragma once

#include <vector>

#include "verifier/prove/sample/sampler.h"

namespace smr::prover {

class Locks {
  public:
    Locks(const System& system, const Vocabulary& vocabulary, const Sampler& sampler);

    /// The predicate "it is held" of the lock that protects something which this term reads, or false.
    [[nodiscard]] Term protector_of(Term term) const;

  private:
    const Terms& terms_;
    std::vector<Term> protectors_;  ///< For each function.
};

}  // namespace smr::prover
