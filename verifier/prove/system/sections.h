// The sections of a spec, read off its automata: spans between two of a thread's calls in which an automaton that binds
// the scheme treats that thread differently, whatever the address.
#pragma once

#include <optional>
#include <vector>

#include "automata/safe_sets.h"
#include "verifier/prove/system/store.h"

namespace smr::prover {

struct Section {
    int automaton;
    automata::States open;
    std::vector<int> openers;  ///< The events of the program that may open it,
    std::vector<int> closers;  ///< and those that may close it.
};

/// For each event, whether the program can cause it.
std::vector<bool> events_of(const Model& model);

/// The states that the program's events can bring an automaton to, the nearest first.
std::vector<int> reachable_states(const Model& model, int automaton);
/// For each event, whether the automaton can come to forbid it in this program.
std::vector<bool> forbidden_events(const Model& model, int automaton);

/// Nothing if the automaton has none, or never forbids anything in this program.
std::optional<Section> section_of(const Model& model, int automaton);
/// One for each distinct set of openers and closers.
std::vector<Section> distinct_sections(const Model& model);

Formula is_open(const Model& model, const Signature& signature, const Store& store, const Section& section, Term thread,
                Term null);

/// Whether x is allocated and in this set of states of an automaton, as the thread's copy has it.
Formula is_guaranteed(const Model& model, const Signature& signature, const Store& store, int automaton,
                      const automata::Guarantee& set, Term thread, Term x);
/// The same for the copy with these arguments.
Formula is_guaranteed(const Signature& signature, const Store& store, int automaton, const automata::Guarantee& set,
                      const Arguments& copy, Term x);

/// What the proof of a structure counts on: the safe set, or the watched set if the automaton notices frees.
automata::Guarantee reliable_set(const Model& model, int automaton);
/// Whether the automaton, or one that checks the same calls, has noticed that x was freed. Within a call, `exit` is its
/// end.
Formula is_noticed(const Model& model, const Signature& signature, const Store& store, int automaton, Term x,
                   int exit = -1);

}  // namespace smr::prover
