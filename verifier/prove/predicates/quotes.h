// Reads a predicate or a lemma in the words in which a proof prints it, so that any of them can be pasted as a hint.
#pragma once

#include <optional>
#include <string>

#include "verifier/prove/predicates/scope.h"

namespace smr::prover {

/// Formulas of which one holds if the text does. Nothing if it is not made of the scope's predicates.
std::optional<Arguments> read_quote(const System& system, const Scope& scope, const std::string& text);

/// "12 to 15, 18", for the locations in the set.
std::string name_of_locations(const System& system, const smt::StateSet& locations);

}  // namespace smr::prover
