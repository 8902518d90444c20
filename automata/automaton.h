// SMR automata as values: deterministic and complete, over the events of one spec.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace smr::automata {

/// A call to the scheme. Its arguments are pointers.
///
/// An event that is no half of a call is kept as the enter of a call that never exits, so that an engine needs to know
/// no further kind of event. Such a call is named as its event is written, and follows the call that it belongs to.
struct Call {
    enum class Kind : std::uint8_t {
        Plain,
        Load,   ///< "load f": the call f reads its source. It has the arguments of f, and then the value.
        Alloc,  ///< "alloc": a free address is allocated.
        Route,  ///< The handle of the retire that follows in the same step. It has that retire's address.
        End,    ///< A thread ends. Only `conform` has it.
    };
    std::string name;
    int arguments = 0;
    Kind kind = Kind::Plain;
    int source = -1;  ///< If the call loads from a place: the number of its arguments that come before that place.
    bool operator==(const Call&) const = default;
};

/// Spec::calls[kRetire] is always `retire`.
constexpr int kRetire = 0;

/// Events are numbered: the free, then each call's enter and exit.
constexpr int kFreeEvent = 0;
constexpr int enter_event(int call) { return 1 + 2 * call; }
constexpr int exit_event(int call) { return 2 + 2 * call; }

/// How an event relates to one valuation of an automaton's variables is a match: a set of the bits below.
constexpr unsigned kByFirstThread = 1;
constexpr unsigned kBySecondThread = 2;
/// This argument is the watched address. A free has one argument and an exit has none. Null is never watched.
constexpr unsigned names_address(int argument) { return 4U << static_cast<unsigned>(argument); }

/// The one final state. An enter that would reach it breaks the clients' rules; an exit or a free cannot happen.
constexpr int kFinal = -1;

/// One copy of an automaton runs for every valuation of its variables, from state 0. Its two threads may be the same.
/// Bits of a match that speak of a variable it does not have make no difference.
struct Automaton {
    std::string name;
    int threads = 1;  ///< The number of thread variables: 0, 1 or 2.
    bool watches_address = true;
    std::vector<std::string> states;  ///< Their names, without the final one.
    /// moves[event][match][state], with 4 << (the event's number of arguments) matches.
    std::vector<std::vector<std::vector<int>>> moves;
    int alloc_event = -1;  ///< The event that happens only to a free address, if the spec has it.

    [[nodiscard]] int next(int state, int event, unsigned match) const { return moves[event][match][state]; }
};

/// Two calls that nest. Each thread counts its depth, the automata see only the outermost pair, and a `close` at
/// depth 0 breaks the clients' rules.
struct Nesting {
    int open;
    int close;
};

/// The product of its automata and the base rule: only a retired address is freed, once per retire.
struct Spec {
    std::string name;
    std::vector<Call> calls;
    std::vector<Automaton> automata;
    std::vector<Nesting> nestings;
    bool ignores_other_calls = false;  ///< A program may make any call; those not in `calls` do nothing.
    /// For each call that takes a handle, its place among the arguments that a program passes. `calls` has one call
    /// for each handle, without that argument.
    std::map<std::string, int> handle_places;
};

/// The number of arguments of an event.
inline int arguments_of(const Spec& spec, int event) {
    if (event == kFreeEvent) return 1;
    return event % 2 == 1 ? spec.calls[(event - 1) / 2].arguments : 0;
}

}  // namespace smr::automata
