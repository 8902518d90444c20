// A spec as an implementation is held to it.
#pragma once

#include <optional>
#include <string>

#include "automata/automaton.h"

namespace smr::automata {

/// The name of an automaton that `with_tentative_loads` cannot take: one that follows the loads of more than one
/// thread.
std::optional<std::string> follows_many_loads(const Spec& spec);

/// A call's load is its last read of the place, and which read is the last is known only when the call returns. In the
/// result, each read is a load event that takes the place of the call's earlier ones. What only such a load forbids is
/// allowed at first, and the exit of the call is forbidden instead.
Spec with_tentative_loads(Spec spec);

/// Adds the event kThreadEnd, after which nothing is promised to that thread.
Spec with_thread_ends(Spec spec);

/// Whether clients that make only these calls can bring any automaton to forbid an exit or a free.
bool promises_anything(const Spec& spec, const std::vector<bool>& made);

}  // namespace smr::automata
