// What one thread can count on, derived from an automaton alone. The prover words its lemmas with these sets, so it
// needs to know no scheme. They are vocabulary: no verdict rests on them.
#pragma once

#include <optional>
#include <vector>

#include "automata/automaton.h"

namespace smr::automata {

using States = std::vector<bool>;

/// States of the copy that watches a thread and an address, for when the address is not retired and for when it is.
struct Guarantee {
    States unretired;
    States retired;
    bool operator==(const Guarantee&) const = default;
};

/// The match of an event that the watched thread causes, and that does not name the watched address.
constexpr unsigned kOwnEvent = kByFirstThread | kBySecondThread;

// Where a function takes `own`, that is the thread variables which stand for the thread. With only one of two, the
// other stands for another thread.

/// The largest set of states from which other threads can never get the address freed.
Guarantee safe_set(const Automaton& automaton, unsigned own = kOwnEvent);

/// An automaton on two threads, of which one can come by a protection only with the help of the other.
struct Handover {
    unsigned giver;  ///< The bits of the two.
    unsigned taker;
    Guarantee lent;  ///< The safe set of each.
    Guarantee taken;
};
std::optional<Handover> handover_of(const Automaton& automaton);

/// The exits of its thread that the automaton can forbid.
std::vector<int> checked_exits(const Automaton& automaton);

/// The states in which it has noticed a free: whatever others do, the thread's next checked call will not return.
States doomed_states(const Automaton& automaton);

/// The largest set of states from which other threads cannot get the address freed unnoticed, as under neutralisation.
Guarantee watched_set(const Automaton& automaton);

/// If an address becomes safe by being named in a call within a section: the states from which that works.
std::optional<Guarantee> reservable_set(const Spec& spec, const Automaton& automaton);

/// The subsets of the safe set that outlast some further calls of the thread, but for those that are mere unions of
/// others. For hazard pointers they come out as "slot K holds the address".
std::vector<Guarantee> guarantees(const Spec& spec, const Automaton& automaton);

/// Whether a thread can make addresses safe without naming them, as by opening a section.
bool has_sections(const Spec& spec, const Automaton& automaton);
/// The same for a set that takes the place of the safe set.
bool has_sections(const Spec& spec, const Automaton& automaton, const Guarantee& safe);

/// Whether this event of the thread can end the safety of a retired address that it does not name.
bool gives_up(const Automaton& automaton, const Guarantee& safe, int event, unsigned own = kOwnEvent);

/// The states from which this event of the thread leads into `states`.
States before_event(const Automaton& automaton, const States& states, int event, unsigned own = kOwnEvent);

/// The states that this event of the thread leads to, whichever addresses it names.
States after_event(const Automaton& automaton, const States& states, int event, unsigned own = kOwnEvent);

/// The states that a copy can be in while its address is not retired.
States unretired_states(const Automaton& automaton);

/// `states`, and all that other threads and the scheme can lead to from them.
States under_interference(const Automaton& automaton, States states, unsigned own = kOwnEvent);

}  // namespace smr::automata
