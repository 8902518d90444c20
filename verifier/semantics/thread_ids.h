// Implementations whose calls take the number of their thread, as in papers.
#pragma once

#include "automata/automaton.h"
#include "frontend/ir.h"

namespace smr {

/// If a call of the spec takes one integer, that parameter of every operation becomes the calling thread's number.
void pass_thread_ids(ir::Program& program, const automata::Spec& spec);

}  // namespace smr
