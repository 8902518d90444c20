// Structures that share no global are components of the program. Each gets the samples and the patience that it would
// get alone, and a question about some of them is answered without the predicates of the others.
#pragma once

#include <cstdint>

#include "verifier/prove/predicates/scope.h"

namespace smr::prover {

/// A set of components. Two may share a bit, which costs no more than some needless work.
using ComponentMask = std::uint64_t;
constexpr ComponentMask mask_of_component(int component) {
    return component < 0 ? 0 : ComponentMask{1} << (component % 64);
}

/// That of the operation which has this instruction, or -1.
int component_at(const Model& model, const Vocabulary& vocabulary, int pc);

/// Counts them, and gives each atom that reads a component's global to that component.
void assign_components(const System& system, const std::vector<int>& component_of_site, Vocabulary& vocabulary);

}  // namespace smr::prover
