// The checker, which alone decides that a program is proved. It does no search and trusts nothing that the search says.
//
// The obligations are Owicki and Gries's. Every lemma holds after `init`. Given all lemmas, no faulty transition can be
// taken, and every other one keeps each lemma true for the thread that moves and for any one thread that does not.
// Threads are alike, so this covers any number of them. Each obligation is weakened to finitely many instances of the
// lemmas, which leaves a formula without quantifiers.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "verifier/prove/invariant.h"
#include "verifier/prove/system/system.h"

namespace smr::prover {

/// It holds if the premises contradict each of the failures.
struct Obligation {
    Viewpoint viewpoint;
    std::vector<Term> premises;
    std::vector<Term> failures;
};

/// Throws std::invalid_argument if a lemma or an instance is of a form for which the rule is not sound.
std::vector<Obligation> derive_obligations(System& system, const Invariant& invariant);

/// Says in words what an obligation claims.
std::string describe(const System& system, const Obligation& obligation);

/// The first obligation that Z3 did not confirm, be it false, too hard or cut short by the stop.
std::optional<std::size_t> find_unconfirmed(const System& system, const std::vector<Obligation>& obligations, int jobs,
                                            const Stop& stop);

}  // namespace smr::prover
