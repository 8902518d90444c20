// A parsed file to calls and nondeterministic automata: slots are filled in, and every name is checked.
#pragma once

#include <string>
#include <vector>

#include "automata/determinise.h"
#include "spec/slots.h"
#include "spec/syntax.h"

namespace smr::spec {

/// One instance of an observer, with the places that its parts come from.
struct Instance {
    automata::Nondeterministic automaton;
    Position position;
    std::vector<std::string> thread_variables;  ///< Those that a transition uses; likewise the pointer.
    std::string pointer_variable;
    std::string final_state;
    bool optional = false;
    std::vector<Position> state_positions;
    std::vector<Position> transition_positions;
    std::vector<Position> rules_from_final;  ///< They have no transitions, since no run gets there.
};

struct Expansion {
    automata::Spec spec;  ///< All but its automata.
    std::vector<Instance> instances;
};

/// The whole file is checked, whatever the slots. Throws InputError.
Expansion expand(const File& file, const Slots& slots);

/// Determinises and minimises each instance, and leaves out those that forbid nothing. Throws InputError.
automata::Spec finish(const File& file, const Expansion& expansion);

}  // namespace smr::spec
