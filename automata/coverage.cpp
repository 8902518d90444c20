// The part of an automaton that histories can reach, and a deterministic automaton as a short list of transitions.
#include "automata/coverage.h"

#include <algorithm>
#include <bit>
#include <set>
#include <utility>

#include "automata/events.h"
#include "automata/histories.h"

namespace smr::automata {
namespace {

void cover_copy(const Spec& spec, const Nondeterministic& automaton, const Universe& universe, Coverage& coverage) {
    const Valuation valuation{0, std::max(universe.threads - 1, 0), 0};
    std::vector<std::vector<int>> leaving(automaton.states.size());
    for (int i = 0; i < std::ssize(automaton.transitions); ++i) leaving[automaton.transitions[i].from].push_back(i);

    std::set<std::pair<int, Situation>> seen;
    std::vector<std::pair<int, Situation>> work;
    const auto reach = [&](int state, const Situation& situation) {
        if (state != kFinal && seen.emplace(state, situation).second) work.emplace_back(state, situation);
    };
    for (const int state : automaton.initial) reach(state, first_situation(spec, universe));
    while (!work.empty()) {
        const auto [state, situation] = work.back();
        work.pop_back();
        coverage.states[state] = true;
        for (const Occurrence& occurrence : possible_events(spec, universe, situation)) {
            const Situation next = after(spec, situation, occurrence);
            const unsigned match = match_of(occurrence, valuation);
            bool stays = true;
            for (const int i : leaving[state]) {
                const Transition& transition = automaton.transitions[i];
                if (transition.event != occurrence.event || !transition.applies(match)) continue;
                coverage.transitions[i] = true;
                stays = false;
                reach(transition.to, next);
            }
            if (stays && next != situation) reach(state, next);
        }
    }
}

/// Every pattern for an event with this many matches, the most general first.
std::vector<Transition> all_patterns(unsigned matches) {
    std::vector<Transition> patterns;
    for (unsigned required = 0; required < matches; ++required) {
        for (unsigned excluded = 0; excluded < matches; ++excluded) {
            if ((required & excluded) == 0) patterns.push_back({.required = required, .excluded = excluded});
        }
    }
    std::stable_sort(patterns.begin(), patterns.end(), [](const Transition& a, const Transition& b) {
        return std::popcount(a.required | a.excluded) < std::popcount(b.required | b.excluded);
    });
    return patterns;
}

/// Greedy: a pattern is taken if all of its matches agree on the target and one of them is not yet described.
void describe_moves(const Automaton& automaton, int state, int event, const std::vector<Transition>& patterns,
                    std::vector<Transition>& transitions) {
    const auto matches = static_cast<unsigned>(automaton.moves[event].size());
    std::vector<bool> described(matches);
    for (Transition pattern : patterns) {
        pattern.to = automaton.next(state, event, pattern.required);
        bool agrees = pattern.to != state;
        bool adds = false;
        for (unsigned match = 0; agrees && match < matches; ++match) {
            if (!pattern.applies(match)) continue;
            agrees = automaton.next(state, event, match) == pattern.to;
            adds = adds || !described[match];
        }
        if (!agrees || !adds) continue;
        for (unsigned match = 0; match < matches; ++match)
            described[match] = described[match] || pattern.applies(match);
        pattern.from = state;
        pattern.event = event;
        transitions.push_back(pattern);
    }
}

}  // namespace

Coverage cover(const Spec& spec, const Nondeterministic& automaton) {
    Coverage coverage{std::vector<bool>(automaton.states.size()), std::vector<bool>(automaton.transitions.size())};
    // Two thread variables may stand for one thread.
    for (int threads = std::min(automaton.threads, 1); threads <= automaton.threads; ++threads) {
        cover_copy(spec, automaton, {threads, 1, true, true}, coverage);
    }
    return coverage;
}

Nondeterministic as_transitions(const Spec& spec, const Automaton& automaton) {
    Nondeterministic result{automaton.name, automaton.threads, automaton.watches_address, automaton.states, {0}, {}};
    for (int event = 0; event < event_count(spec); ++event) {
        const std::vector<Transition> patterns = all_patterns(match_count(spec, event));
        for (int state = 0; state < std::ssize(automaton.states); ++state) {
            describe_moves(automaton, state, event, patterns, result.transitions);
        }
    }
    const Coverage coverage = cover(spec, result);
    std::vector<Transition> possible;
    for (int i = 0; i < std::ssize(result.transitions); ++i) {
        if (coverage.transitions[i]) possible.push_back(result.transitions[i]);
    }
    std::stable_sort(possible.begin(), possible.end(),
                     [](const Transition& a, const Transition& b) { return a.from < b.from; });
    result.transitions = std::move(possible);
    return result;
}

}  // namespace smr::automata
