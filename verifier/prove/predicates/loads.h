// A call that loads from a place may load again, and promises something only of the load that it returns. Whether the
// present one will be that is a prophecy. In its place stands a fact: the call would return if it ran on alone.
//
// For hazard eras that comes out as "the clock is still at the published era". Lemmas then count a pending load as a
// protection while that holds, and have the same form as those for hazard pointers. The same serves for any call that
// promises something by returning.
#pragma once

#include <optional>

#include "verifier/prove/system/system.h"

namespace smr::prover {

struct LoadingCall {
    std::optional<int> load;  ///< Its events. A check that the thread was not neutralised has no load.
    int exit;
    Term would_return;  ///< Of the thread `self`.
};

/// A load of the program that moves the automaton: the copy for the address that it gives, or else those for all
/// others.
std::optional<int> load_followed_by(const Model& model, const automata::Automaton& automaton, bool if_named);

/// The call of an implementation whose return this automaton may forbid. `pending_exit` is that of Survey.
std::optional<LoadingCall> find_loading_call(System& system, int automaton, const std::vector<int>& pending_exit);

}  // namespace smr::prover
