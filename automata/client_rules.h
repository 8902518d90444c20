// The half of a spec that binds its clients.
#pragma once

#include "automata/automaton.h"

namespace smr::automata {

/// The spec with its rules for clients and none of its promises: it forbids no exit and no free.
Spec client_rules(Spec spec);

}  // namespace smr::automata
