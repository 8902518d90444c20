// Clients for an SMR implementation under a weak memory model.
//
// The most general client has no memory of its own, so it cannot tell whether a protection is ordered before the load
// that validates it, or the unlinking of a node before its retire. These clients share one pointer. Each reader uses it
// in one of the ways that the spec protects, and each writer replaces it and reclaims the old node. Their own orders
// are the weakest with which they are safe under the automaton, so the implementation must bring every fence.
#pragma once

#include <optional>

#include "automata/automaton.h"
#include "frontend/frontend.h"
#include "frontend/ir.h"

namespace smr {

/// What results call the text of the clients.
constexpr const char* kClientsPath = "<clients>";

/// A structure in pseudo-C that makes only calls which the implementation defines. Nothing if these give no way to
/// read a node, or none to reclaim one.
std::optional<Source> publishing_clients(const ir::Program& implementation, const automata::Spec& spec,
                                         const ReaderOptions& calls);

}  // namespace smr
