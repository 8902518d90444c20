// Two automata as one.
#pragma once

#include <optional>

#include "automata/automaton.h"

namespace smr::automata {

/// The reachable part of the product of two automata over the same events. It forbids what either forbids; since each
/// holds for every valuation, they can share their variables. Nothing if it has more than `state_limit` states.
std::optional<Automaton> product(const Automaton& left, const Automaton& right, int state_limit);

}  // namespace smr::automata
