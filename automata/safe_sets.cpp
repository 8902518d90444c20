#include "automata/safe_sets.h"

#include <algorithm>

namespace smr::automata {
namespace {

int state_count(const Automaton& automaton) { return static_cast<int>(automaton.states.size()); }

int stay_or_move(const Automaton& automaton, int state, int event, unsigned match) {
    const int next = automaton.next(state, event, match);
    return next == kFinal ? state : next;
}

/// Visits the events that the watched thread does not control.
template <class Action>
void for_each_foreign_event(const Automaton& automaton, Action action) {
    for (int event = 0; event < static_cast<int>(automaton.moves.size()); ++event) {
        for (unsigned match = 0; match < automaton.moves[event].size(); ++match) {
            if (event == kFreeEvent || (match & kOwnEvent) == 0) action(event, match);
        }
    }
}

Guarantee largest_stable_subset(const Automaton& automaton, Guarantee set) {
    for (Guarantee before; before != set;) {
        before = set;
        for_each_foreign_event(automaton, [&](int event, unsigned match) {
            const bool names = (match & names_address(0)) != 0;
            if (names && event == automaton.alloc_event) return;  // An address that is safe is not free.
            for (int state = 0; state < state_count(automaton); ++state) {
                const int next = automaton.next(state, event, match);
                if (next == kFinal) continue;
                if (names && event == kFreeEvent) {
                    set.retired[state] = false;
                } else if (names && event == enter_event(kRetire)) {
                    set.unretired[state] = set.unretired[state] && set.retired[next];
                } else {
                    set.unretired[state] = set.unretired[state] && set.unretired[next];
                    set.retired[state] = set.retired[state] && set.retired[next];
                }
            }
        });
    }
    return set;
}

int after_own_call(const Automaton& automaton, int state, int call, unsigned names = 0) {
    const int entered = stay_or_move(automaton, state, enter_event(call), kOwnEvent | names);
    return stay_or_move(automaton, entered, exit_event(call), kOwnEvent);
}

/// The states that a thread's copy can be in between two of its calls.
States resting_states(const Spec& spec, const Automaton& automaton) {
    States states(automaton.states.size());
    states[0] = true;
    for (States before; before != states;) {
        before = states;
        states = under_interference(automaton, states);
        for (int call = 0; call < static_cast<int>(spec.calls.size()); ++call) {
            const States inside = under_interference(automaton, after_event(automaton, states, enter_event(call)));
            const States after = after_event(automaton, inside, exit_event(call));
            for (int state = 0; state < state_count(automaton); ++state) states[state] = states[state] || after[state];
        }
    }
    return states;
}

/// Whether the sets that lie strictly within `whole` cover it, as far as resting states go.
bool is_union(const States& whole, const std::vector<States>& sets) {
    States covered(whole.size());
    for (const States& part : sets) {
        const bool within = std::equal(part.begin(), part.end(), whole.begin(), std::less_equal<>());
        if (!within || part == whole) continue;
        std::transform(part.begin(), part.end(), covered.begin(), covered.begin(), std::logical_or<>());
    }
    return covered == whole;
}

}  // namespace

Guarantee safe_set(const Automaton& automaton) {
    const States all(automaton.states.size(), true);
    return largest_stable_subset(automaton, {all, all});
}

std::vector<Guarantee> guarantees(const Spec& spec, const Automaton& automaton) {
    constexpr std::size_t kMostSets = 300;
    const States resting = resting_states(spec, automaton);
    std::vector<Guarantee> family;
    std::vector<States> outlines;
    const auto add = [&](const Guarantee& set) {
        States outline;
        for (int state = 0; state < state_count(automaton); ++state) {
            if (resting[state]) outline.insert(outline.end(), {set.unretired[state], set.retired[state]});
        }
        if (std::find(outlines.begin(), outlines.end(), outline) != outlines.end()) return;
        family.push_back(set);
        outlines.push_back(outline);
    };
    add(safe_set(automaton));
    for (std::size_t i = 0; i < family.size() && family.size() < kMostSets; ++i) {
        for (int call = kRetire + 1; call < static_cast<int>(spec.calls.size()); ++call) {
            Guarantee lasting = family[i];
            for (int state = 0; state < state_count(automaton); ++state) {
                const int next = after_own_call(automaton, state, call);
                lasting.unretired[state] = family[i].unretired[state] && family[i].unretired[next];
                lasting.retired[state] = family[i].retired[state] && family[i].retired[next];
            }
            if (lasting != family[i]) add(largest_stable_subset(automaton, lasting));
        }
    }
    std::vector<Guarantee> sharp;
    for (std::size_t i = 0; i < family.size(); ++i) {
        if (!is_union(outlines[i], outlines)) sharp.push_back(family[i]);
    }
    return sharp;
}

bool has_sections(const Spec& spec, const Automaton& automaton) {
    if (!automaton.watches_address) return false;
    const Guarantee safe = safe_set(automaton);
    bool opens = false;
    bool closes = false;
    for (int call = 0; call < static_cast<int>(spec.calls.size()); ++call) {
        opens = opens || safe.unretired[after_own_call(automaton, 0, call)];
        closes = closes || gives_up(automaton, safe, enter_event(call)) || gives_up(automaton, safe, exit_event(call));
    }
    return opens && closes;
}

bool gives_up(const Automaton& automaton, const Guarantee& safe, int event) {
    for (int state = 0; state < state_count(automaton); ++state) {
        if (safe.retired[state] && !safe.retired[stay_or_move(automaton, state, event, kOwnEvent)]) return true;
    }
    return false;
}

States before_event(const Automaton& automaton, const States& states, int event) {
    States before(states.size());
    for (int state = 0; state < state_count(automaton); ++state) {
        before[state] = states[stay_or_move(automaton, state, event, kOwnEvent)];
    }
    return before;
}

States after_event(const Automaton& automaton, const States& states, int event) {
    States after(states.size());
    for (unsigned match = kOwnEvent; match < automaton.moves[event].size(); match += names_address(0)) {
        for (int state = 0; state < state_count(automaton); ++state) {
            if (states[state]) after[stay_or_move(automaton, state, event, match)] = true;
        }
    }
    return after;
}

States unretired_states(const Automaton& automaton) {
    Guarantee reached{States(automaton.states.size()), States(automaton.states.size())};
    reached.unretired[0] = true;
    const auto follow = [&](int event, unsigned match) {
        const bool names = (match & names_address(0)) != 0;
        const bool retires = names && event == enter_event(kRetire);
        const bool frees = names && event == kFreeEvent;
        for (int state = 0; state < state_count(automaton); ++state) {
            const int next = automaton.next(state, event, match);
            if (next == kFinal) continue;
            if (reached.unretired[state]) (retires ? reached.retired : reached.unretired)[next] = true;
            if (names && event == automaton.alloc_event) continue;
            if (reached.retired[state]) (frees ? reached.unretired : reached.retired)[next] = true;
        }
    };
    for (Guarantee before; before != reached;) {
        before = reached;
        for (int event = 0; event < static_cast<int>(automaton.moves.size()); ++event) {
            for (unsigned match = 0; match < automaton.moves[event].size(); ++match) follow(event, match);
        }
    }
    return reached.unretired;
}

States under_interference(const Automaton& automaton, States states) {
    for (States before; before != states;) {
        before = states;
        for_each_foreign_event(automaton, [&](int event, unsigned match) {
            for (int state = 0; state < state_count(automaton); ++state) {
                if (states[state]) states[stay_or_move(automaton, state, event, match)] = true;
            }
        });
    }
    return states;
}

}  // namespace smr::automata
