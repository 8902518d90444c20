// The part of an automaton that histories can reach, and a deterministic automaton as a short list of transitions.
#pragma once

#include <vector>

#include "automata/determinise.h"

namespace smr::automata {

/// What is not marked, no history reaches. The converse may fail, since other automata are not asked.
struct Coverage {
    std::vector<bool> states;
    std::vector<bool> transitions;
};

Coverage cover(const Spec& spec, const Nondeterministic& automaton);

/// The moves that change the state and that some history may take, in few patterns.
Nondeterministic as_transitions(const Spec& spec, const Automaton& automaton);

}  // namespace smr::automata
