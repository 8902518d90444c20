// A data structure on a real SMR implementation, in place of the automaton.
#pragma once

#include "automata/client_rules.h"
#include "frontend/ir.h"

namespace smr {

/// One program, in which each call of the structure runs the implementation's code between its enter and its exit.
/// The structure keeps its indices; the implementation's file is the last source. Link the result with
/// `client_rules(spec)` as Subject::Composition. Throws InputError.
ir::Program compose(ir::Program structure, ir::Program implementation, const automata::Spec& spec);

}  // namespace smr
