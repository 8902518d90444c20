// Components that are the same code on other globals, as two queues of one class are. A state that is rare in one is as
// rare in the other, so what either's samples refute, the search does not try on both.
#pragma once

#include <vector>

#include "verifier/prove/predicates/scope.h"

namespace smr::prover {

/// For each scope, the first that has the same atoms in the same order, in a component with the same steps.
std::vector<int> find_twins(const System& system, const Vocabulary& vocabulary);

}  // namespace smr::prover
