// What a global lock protects, as the samples show it. Such data has an invariant that holds only while the lock is
// free, as in concurrent separation logic, and what happens to it in between is the holder's own affair.
#pragma once

#include <algorithm>
#include <vector>

#include "verifier/prove/sample/sampler.h"

namespace smr::prover {

class Locks {
  public:
    Locks(const System& system, const Vocabulary& vocabulary, const Sampler& sampler);

    /// The predicate "it is held" of the lock that protects something which this term reads, or false.
    [[nodiscard]] Term protector_of(Term term) const;

    /// The same for a lock that a thread always holds at this location.
    [[nodiscard]] Term held_at(int location) const { return held_[location]; }

    /// Whether a thread can come back to the location without letting go of a lock.
    [[nodiscard]] bool is_in_loop(int location) const { return is_in_loop_[location]; }
    /// Whether this is the predicate "it is held" of a lock that protects something.
    [[nodiscard]] bool is_lock(Term held) const { return held != kFalse && std::ranges::count(protectors_, held) > 0; }

  private:
    const Terms& terms_;
    std::vector<Term> held_;
    std::vector<bool> is_in_loop_;
    std::vector<Term> protectors_;  ///< For each function.
};

}  // namespace smr::prover
