// Automata as people write them, and the subset construction that makes them deterministic and complete.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "automata/automaton.h"

namespace smr::automata {

/// It applies to the event's matches that have all bits of `required` and none of `excluded`.
struct Transition {
    int from = 0;
    int event = 0;
    unsigned required = 0;
    unsigned excluded = 0;
    int to = 0;  ///< A state, or kFinal.

    [[nodiscard]] bool applies(unsigned match) const {
        return (match & required) == required && (match & excluded) == 0;
    }
};

/// A run follows any transition that applies, and stays where it is if none does. An event is forbidden if it takes
/// any run to the final state.
struct Nondeterministic {
    std::string name;
    int threads = 0;
    bool watches_address = false;
    std::vector<std::string> states;
    std::vector<int> initial;
    std::vector<Transition> transitions;
};

/// An automaton over the events of `spec` that forbids the same events in every history in which no thread's calls
/// overlap. Its states are named after the runs that matter, as in "guards0+blocks1". Nothing if it would have more
/// than `state_limit` states.
std::optional<Automaton> determinise(const Spec& spec, const Nondeterministic& written, int state_limit);

}  // namespace smr::automata
