// A call that loads from a place may load again, and promises something only of the load that it returns. Whether the
// present one will be that is a prophecy. In its place stands a fact: the call would return if it ran on alone.
//
// For hazard eras that comes out as "the clock is still at the published era". Lemmas then count a pending load as a
// protection while that holds, and have the same form as those for hazard pointers.
#pragma once

#include <optional>

#include "verifier/prove/system/system.h"

namespace smr::prover {

struct LoadingCall {
    int load;  ///< Its events.
    int exit;
    Term would_return;  ///< Of the thread `self`.
};

/// A load of the program that moves the automaton, whatever address it gives.
std::optional<int> load_followed_by(const Model& model, const automata::Automaton& automaton);

/// The call of an implementation whose loads this automaton follows. `pending_exit` is that of Survey.
std::optional<LoadingCall> find_loading_call(System& system, int automaton, const std::vector<int>& pending_exit);

}  // namespace smr::prover
