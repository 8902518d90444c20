// What the search hands to the checker, and what a certificate stores.
#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "verifier/prove/system/signature.h"

namespace smr::prover {

/// For every thread `self` that is at one of the locations, the formula holds for all values of the bound variables.
struct Lemma {
    Term formula;
    std::vector<int> locations;  ///< Empty for all of them.
    std::string text;
};

/// One use of a lemma, or of an axiom of the ghost state.
struct Instance {
    bool is_axiom = false;
    int index = 0;
    Term thread;
    Binding binding;
    auto operator<=>(const Instance&) const = default;
};

/// A transition, and whether it is seen by a thread that stands still (true) or by the one that moves.
using Viewpoint = std::pair<int, bool>;

struct Invariant {
    std::vector<Lemma> lemmas;
    /// The instances that each obligation needs. They are hints: with wrong ones the check fails.
    std::map<Viewpoint, std::vector<Instance>> instances;
    std::string attempt;  ///< The one that found it, in words, for a later search to begin with.
};

/// A lemma's formula for one thread and one value of each bound variable.
inline Term instantiate(Terms& terms, const Signature& signature, Term formula, Term thread, const Binding& binding) {
    smt::Substitution values({{signature.self, thread}}, smt::kUsualSize);
    const Binding variables = signature.bound();
    for (int place = 0; place < kBoundVariables; ++place) values[variables.at(place)] = binding.at(place);
    return terms.substitute(formula, values);
}

}  // namespace smr::prover
