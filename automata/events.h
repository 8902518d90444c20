// Events by name, and simple questions about what an automaton does with them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "automata/automaton.h"

namespace smr::automata {

/// A spec that names this call sees it once in each thread, before all else. No program makes it.
constexpr const char* kThreadStart = "init_thread";

constexpr const char* kAlloc = "alloc";
/// What an implementation runs for each node that a client allocates.
constexpr const char* kAllocHook = "on_alloc";
constexpr const char* kThreadEnd = "end of thread";

/// The name of the load event of a call.
inline std::string load_of(const std::string& call) { return "load " + call; }

/// The name of the event that tells the handle of a retire, by what that handle adds to the names of calls.
inline std::string route_of(const std::string& suffix) {
    return "retire_with" + (suffix.empty() ? "_default" : suffix);
}

/// Whether a program can make this call.
inline bool is_callable(const Call& call) { return call.kind == Call::Kind::Plain && call.name != kThreadStart; }

constexpr bool is_enter(int event) { return event % 2 == 1; }
constexpr bool is_exit(int event) { return event != kFreeEvent && event % 2 == 0; }
/// The call that an enter or an exit belongs to.
constexpr int call_of(int event) { return (event - 1) / 2; }
constexpr unsigned thread_bit(int variable) { return variable == 0 ? kByFirstThread : kBySecondThread; }

int event_count(const Spec& spec);
unsigned match_count(const Spec& spec, int event);

/// The index into Spec::calls.
std::optional<int> find_call(const Spec& spec, std::string_view name);

/// "free", "alloc", "enter f", "load f" or "exit f".
std::string event_name(const Spec& spec, int event);

/// Whether the event changes any state.
bool reacts_to(const Automaton& automaton, int event);

/// Whether the event leads any state to the final one.
bool may_forbid(const Automaton& automaton, int event);

/// Whether some enter is forbidden: the automaton holds a rule for clients.
bool breaks_on_enter(const Automaton& automaton);

/// Whether some exit or free is forbidden: the automaton holds a promise of the scheme.
bool binds_scheme(const Automaton& automaton);

/// An automaton over the events of `spec` in which no event moves any of these states.
Automaton motionless(const Spec& spec, std::vector<std::string> states);

}  // namespace smr::automata
