// The smallest automaton that forbids the same events.
#pragma once

#include "automata/automaton.h"

namespace smr::automata {

/// Merges the states that no events tell apart. Each class keeps the name of its first state.
Automaton minimise(const Automaton& automaton);

}  // namespace smr::automata
