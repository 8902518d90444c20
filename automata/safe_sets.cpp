#include "automata/safe_sets.h"

#include <algorithm>

#include "automata/events.h"

namespace smr::automata {
namespace {

int state_count(const Automaton& automaton) { return static_cast<int>(automaton.states.size()); }

int stay_or_move(const Automaton& automaton, int state, int event, unsigned match) {
    const int next = automaton.next(state, event, match);
    return next == kFinal ? state : next;
}

/// Visits the events that the watched thread does not control.
template <class Action>
void for_each_foreign_event(const Automaton& automaton, unsigned own, Action action) {
    for (int event = 0; event < static_cast<int>(automaton.moves.size()); ++event) {
        for (unsigned match = 0; match < automaton.moves[event].size(); ++match) {
            if (event == kFreeEvent || (match & own) == 0) action(event, match);
        }
    }
}

Guarantee largest_stable_subset(const Automaton& automaton, Guarantee set, unsigned own = kOwnEvent,
                                const States& doomed = {}) {
    for (Guarantee before; before != set;) {
        before = set;
        for_each_foreign_event(automaton, own, [&](int event, unsigned match) {
            const bool names = (match & names_address(0)) != 0;
            if (names && event == automaton.alloc_event) return;  // An address that is safe is not free.
            for (int state = 0; state < state_count(automaton); ++state) {
                const int next = automaton.next(state, event, match);
                if (next == kFinal) continue;
                if (names && event == kFreeEvent) {
                    set.retired[state] = set.retired[state] && !doomed.empty() && doomed[next];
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

Guarantee safe_set(const Automaton& automaton, unsigned own) {
    const States all(automaton.states.size(), true);
    return largest_stable_subset(automaton, {all, all}, own);
}

std::optional<Handover> handover_of(const Automaton& automaton) {
    if (automaton.threads < 2 || !automaton.watches_address) return std::nullopt;
    States start(automaton.states.size());
    start[0] = true;
    for (const unsigned taker : {kByFirstThread, kBySecondThread}) {
        const unsigned giver = kOwnEvent & ~taker;
        const Guarantee taken = safe_set(automaton, taker);
        const auto is_reached_without = [&](unsigned thread) {
            const States reached = under_interference(automaton, start, thread);
            return !std::ranges::equal(reached, taken.retired,
                                       [](bool is_reached, bool is_safe) { return !(is_reached && is_safe); });
        };
        if (is_reached_without(0) && !is_reached_without(giver))
            return Handover{giver, taker, safe_set(automaton, giver), taken};
    }
    return std::nullopt;
}

std::vector<int> checked_exits(const Automaton& automaton) {
    std::vector<int> exits;
    for (int call = 0; exit_event(call) < std::ssize(automaton.moves); ++call) {
        if (std::ranges::count(automaton.moves[exit_event(call)][kOwnEvent], kFinal) > 0)
            exits.push_back(exit_event(call));
    }
    return exits;
}

States doomed_states(const Automaton& automaton) {
    const std::vector<int> exits = checked_exits(automaton);
    States doomed(automaton.states.size());
    for (int state = 0; state < state_count(automaton) && !exits.empty(); ++state) {
        States only(doomed.size());
        only[state] = true;
        doomed[state] = std::ranges::all_of(exits, [&](int exit) {
            const States entered =
                after_event(automaton, under_interference(automaton, only), enter_event(call_of(exit)));
            const States waiting = under_interference(automaton, entered);
            return std::ranges::equal(waiting, automaton.moves[exit][kOwnEvent],
                                      [](bool is_there, int next) { return !is_there || next == kFinal; });
        });
    }
    return doomed;
}

Guarantee watched_set(const Automaton& automaton) {
    const States all(automaton.states.size(), true);
    return largest_stable_subset(automaton, {all, all}, kOwnEvent, doomed_states(automaton));
}

std::optional<Guarantee> reservable_set(const Spec& spec, const Automaton& automaton) {
    if (automaton.threads != 1 || !automaton.watches_address) return std::nullopt;
    const Guarantee safe = watched_set(automaton);
    for (int call = kRetire + 1; call < std::ssize(spec.calls); ++call) {
        Guarantee before;
        for (int state = 0; spec.calls[call].arguments > 0 && state < state_count(automaton); ++state) {
            const int next = after_own_call(automaton, state, call, names_address(0));
            const int late = stay_or_move(automaton, state, enter_event(kRetire), names_address(0));
            before.unretired.push_back(safe.unretired[next] &&
                                       safe.retired[after_own_call(automaton, late, call, names_address(0))]);
            before.retired.push_back(safe.retired[next]);
        }
        for (int opener = 0; !before.unretired.empty() && !before.unretired[0] && opener < std::ssize(spec.calls);
             ++opener) {
            const int inside = after_own_call(automaton, 0, opener);
            if (before.unretired[inside] && !safe.unretired[inside]) return before;
        }
    }
    return std::nullopt;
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
    return has_sections(spec, automaton, safe_set(automaton));
}

bool has_sections(const Spec& spec, const Automaton& automaton, const Guarantee& safe) {
    if (!automaton.watches_address) return false;
    bool opens = false;
    bool closes = false;
    for (int call = 0; call < static_cast<int>(spec.calls.size()); ++call) {
        opens = opens || safe.unretired[after_own_call(automaton, 0, call)];
        closes = closes || gives_up(automaton, safe, enter_event(call)) || gives_up(automaton, safe, exit_event(call));
    }
    return opens && closes;
}

bool gives_up(const Automaton& automaton, const Guarantee& safe, int event, unsigned own) {
    for (int state = 0; state < state_count(automaton); ++state) {
        if (safe.retired[state] && !safe.retired[stay_or_move(automaton, state, event, own)]) return true;
    }
    return false;
}

States before_event(const Automaton& automaton, const States& states, int event, unsigned own) {
    States before(states.size());
    for (int state = 0; state < state_count(automaton); ++state) {
        before[state] = states[stay_or_move(automaton, state, event, own)];
    }
    return before;
}

States after_event(const Automaton& automaton, const States& states, int event, unsigned own) {
    States after(states.size());
    for (unsigned match = own; match < automaton.moves[event].size(); match += names_address(0)) {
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

States under_interference(const Automaton& automaton, States states, unsigned own) {
    for (States before; before != states;) {
        before = states;
        for_each_foreign_event(automaton, own, [&](int event, unsigned match) {
            for (int state = 0; state < state_count(automaton); ++state) {
                if (states[state]) states[stay_or_move(automaton, state, event, match)] = true;
            }
        });
    }
    return states;
}

}  // namespace smr::automata
