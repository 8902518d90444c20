// The handles that a program passes to its scheme, such as domains and hazard objects.
#pragma once

#include <vector>

#include "automata/automaton.h"
#include "automata/handle.h"
#include "frontend/ir.h"

namespace smr {

/// Takes the handle out of each call that has one, and gives the call the name that it has for that handle. Returns
/// the handles, the default one first. Throws InputError.
std::vector<Handle> resolve_handles(ir::Program& program, const automata::Spec& spec);

/// Notes each object of this struct that `init` or `init_thread` makes, and returns for each the action that puts it
/// into `target`.
std::vector<ir::Action> offer_handles(ir::Program& program, int structure, int target);

}  // namespace smr
