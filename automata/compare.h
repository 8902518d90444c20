// Whether every implementation of one spec also meets another.
#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "automata/automaton.h"
#include "automata/histories.h"

namespace smr::automata {

struct Comparison {
    enum class Answer : std::uint8_t {
        Meets,       ///< For any number of threads and addresses.
        AllowsMore,  ///< The history ends in an exit or a free that the first spec allows and the second forbids.
        AsksMore,    ///< It ends in an enter that the second spec's clients may make and the first one's may not.
        Unknown,
    };
    Answer answer = Answer::Unknown;

    Spec calls;  ///< It has no automata; the history's events are numbered by its calls.
    /// A shortest one among the threads and addresses that were tried. An argument kOther is null.
    std::vector<Occurrence> history;
    std::string objector;             ///< The automaton that forbids the last event; "" for a close at depth 0.
    std::vector<std::string> states;  ///< That of its objecting copy, before each event.

    Universe searched;  ///< If the answer is Unknown, the largest in which no history tells them apart; may be empty.
};

/// Clients make the calls of both specs, or with `only` just those and `retire`. A call that one spec lacks does
/// nothing there. They keep the rules of `second`, and for a call that it lacks those of `first`. Calls of the same
/// name must take the same number of arguments.
Comparison compare(const Spec& first, const Spec& second, const std::optional<std::set<std::string>>& only = {});

}  // namespace smr::automata
