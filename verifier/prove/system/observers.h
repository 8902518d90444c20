// The automata on terms: each has a function from its variables to its state, which an event rewrites.
#pragma once

#include <vector>

#include "verifier/prove/system/store.h"

namespace smr::prover {

struct SymbolicEvent {
    int event;
    Term thread;
    Arguments addresses;
    Arguments nearby;  ///< For ghost state: the addresses in the locals of its thread.
};

/// Moves every copy of every automaton. A copy that would become final stays as it is.
void observe_event(const Model& model, const Signature& signature, Terms& terms, Store& store,
                   const SymbolicEvent& event);

/// The event makes some copy final exactly if one of these formulas holds for some threads `u`, `w` and address `n`.
std::vector<Term> objections(const Model& model, const Signature& signature, Terms& terms, const Store& store,
                             const SymbolicEvent& event);

}  // namespace smr::prover
