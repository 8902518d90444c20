// An SMR implementation under its most general client.
#pragma once

#include "automata/automaton.h"
#include "frontend/ir.h"

namespace smr {

/// Each function that is a call of the spec becomes an operation that makes this call with any addresses. Link the
/// result as Subject::Implementation. Throws InputError.
ir::Program most_general_client(ir::Program implementation, const automata::Spec& spec);

}  // namespace smr
