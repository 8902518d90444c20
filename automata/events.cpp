// Events by name, and simple questions about what an automaton does with them.
#include "automata/events.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace smr::automata {

int event_count(const Spec& spec) { return 1 + 2 * static_cast<int>(spec.calls.size()); }

unsigned match_count(const Spec& spec, int event) { return names_address(arguments_of(spec, event)); }

std::optional<int> find_call(const Spec& spec, std::string_view name) {
    const auto found =
        std::find_if(spec.calls.begin(), spec.calls.end(), [&](const Call& c) { return c.name == name; });
    if (found == spec.calls.end()) return std::nullopt;
    return static_cast<int>(found - spec.calls.begin());
}

std::string event_name(const Spec& spec, int event) {
    if (event == kFreeEvent) return "free";
    const Call& call = spec.calls[call_of(event)];
    if (call.kind != Call::Kind::Plain && call.kind != Call::Kind::Route) return call.name;
    return (is_enter(event) ? "enter " : "exit ") + call.name;
}

bool reacts_to(const Automaton& automaton, int event) {
    for (const std::vector<int>& targets : automaton.moves[event]) {
        for (int state = 0; state < std::ssize(targets); ++state) {
            if (targets[state] != state) return true;
        }
    }
    return false;
}

bool may_forbid(const Automaton& automaton, int event) {
    const auto& moves = automaton.moves[event];
    return std::any_of(moves.begin(), moves.end(), [](const std::vector<int>& targets) {
        return std::find(targets.begin(), targets.end(), kFinal) != targets.end();
    });
}

bool breaks_on_enter(const Automaton& automaton) {
    for (int event = 0; event < std::ssize(automaton.moves); ++event) {
        if (is_enter(event) && may_forbid(automaton, event)) return true;
    }
    return false;
}

bool binds_scheme(const Automaton& automaton) {
    for (int event = 0; event < std::ssize(automaton.moves); ++event) {
        if (!is_enter(event) && may_forbid(automaton, event)) return true;
    }
    return false;
}

Automaton motionless(const Spec& spec, std::vector<std::string> states) {
    std::vector<int> stay(states.size());
    std::iota(stay.begin(), stay.end(), 0);
    Automaton automaton;
    automaton.states = std::move(states);
    for (int event = 0; event < event_count(spec); ++event)
        automaton.moves.emplace_back(match_count(spec, event), stay);
    return automaton;
}

}  // namespace smr::automata
