// Determinisation, minimisation and comparison of random automata, against their plain meaning on random histories.
#include <doctest/doctest.h>

#include <algorithm>
#include <random>
#include <set>

#include "automata/compare.h"
#include "automata/determinise.h"
#include "automata/events.h"
#include "automata/minimise.h"

namespace smr::automata {
namespace {

constexpr Universe kWorld{3, 2};

Spec random_calls() { return {.calls = {{"retire", 1}, {"hold", 1}, {"drop", 0}}}; }

Nondeterministic random_automaton(std::mt19937& random, int threads) {
    constexpr int kStates = 4;
    const Spec calls = random_calls();
    Nondeterministic automaton{"A", threads, true, {"a", "b", "c", "d"}, {0}, {}};
    for (int i = 0; i < 10; ++i) {
        Transition transition{static_cast<int>(random() % kStates), static_cast<int>(random() % event_count(calls))};
        const unsigned bits = (match_count(calls, transition.event) - 1) & ~(threads == 2 ? 0 : kBySecondThread);
        transition.required = random() & bits;
        transition.excluded = random() % 2 == 0 ? 0 : random() & bits & ~transition.required;
        transition.to = i < 2 && !is_enter(transition.event) ? kFinal : static_cast<int>(random() % kStates);
        automaton.transitions.push_back(transition);
        // The way in which specs start a new run.
        transition.to = 0;
        if (transition.from == 0 && random() % 2 == 0) automaton.transitions.push_back(transition);
    }
    return automaton;
}

Spec spec_from(const Nondeterministic& written) {
    Spec spec = random_calls();
    spec.automata.push_back(minimise(determinise(spec, written, 1000).value()));
    return spec;
}

/// All runs of one copy, followed as they are written.
struct WrittenCopy {
    const Nondeterministic* automaton;
    Valuation valuation;
    std::set<int> runs{0};

    bool take(const Occurrence& occurrence) {
        std::set<int> next;
        for (const int state : runs) {
            bool moved = false;
            for (const Transition& t : automaton->transitions) {
                if (t.from != state || t.event != occurrence.event || !t.applies(match_of(occurrence, valuation)))
                    continue;
                next.insert(t.to);
                moved = true;
            }
            if (!moved) next.insert(state);
        }
        runs = next;
        return !runs.contains(kFinal);
    }
};

/// Whether no copy forbids any event of the history.
bool allows(const Nondeterministic& automaton, const std::vector<Occurrence>& history, int threads) {
    for (int first = 0; first < threads; ++first) {
        for (int second = 0; second < threads; ++second) {
            for (int address = 0; address <= 3; ++address) {
                WrittenCopy copy{&automaton, {first, second, address}};
                if (!std::all_of(history.begin(), history.end(), [&](const Occurrence& o) { return copy.take(o); }))
                    return false;
            }
        }
    }
    return true;
}

std::vector<Occurrence> random_history(std::mt19937& random, const Universe& universe, int length) {
    const Spec calls = random_calls();
    std::vector<Occurrence> history;
    for (Situation now = first_situation(calls, universe); std::ssize(history) < length;
         now = after(calls, now, history.back())) {
        const std::vector<Occurrence> events = possible_events(calls, universe, now);
        history.push_back(events[random() % events.size()]);
    }
    return history;
}

}  // namespace

TEST_CASE("a determinised and minimised automaton forbids just what some run forbids") {
    std::mt19937 random(1);
    int forbidden = 0;
    for (int round = 0; round < 300; ++round) {
        const Nondeterministic written = random_automaton(random, 1 + round % 2);
        const Automaton automaton = spec_from(written).automata[0];
        for (int run = 0; run < 12; ++run) {
            WrittenCopy copy{&written, {0, run % 2, 0}};
            int state = 0;
            for (const Occurrence& occurrence : random_history(random, kWorld, 30)) {
                state = automaton.next(state, occurrence.event, match_of(occurrence, copy.valuation));
                REQUIRE((state != kFinal) == copy.take(occurrence));
                if (state == kFinal) break;
            }
            forbidden += state == kFinal ? 1 : 0;
        }
    }
    CHECK(forbidden > 300);
}

TEST_CASE("no history refutes a yes of compare, and each history that it shows is real") {
    std::mt19937 random(2);
    std::set<Comparison::Answer> answers;
    for (int round = 0; round < 40; ++round) {
        const Nondeterministic first = random_automaton(random, 1);
        Nondeterministic second = first;
        second.transitions.erase(second.transitions.begin() + static_cast<int>(random() % second.transitions.size()));
        const Comparison found = compare(spec_from(first), spec_from(second));
        answers.insert(found.answer);
        if (found.answer == Comparison::Answer::AllowsMore) {
            const auto separates = [&](int n) {
                return allows(first, found.history, n) && !allows(second, found.history, n);
            };
            CHECK((separates(1) || separates(2) || separates(3)));
        }
        for (int run = 0; found.answer == Comparison::Answer::Meets && run < 30; ++run) {
            const int threads = 1 + run % 3;
            const std::vector<Occurrence> history = random_history(random, {threads, 2}, 10);
            CHECK((allows(second, history, threads) || !allows(first, history, threads)));
        }
    }
    CHECK(answers.contains(Comparison::Answer::Meets));
    CHECK(answers.contains(Comparison::Answer::AllowsMore));
}

}  // namespace smr::automata
