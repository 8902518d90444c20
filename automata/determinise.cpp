// The subset construction, with two cuts that keep an automaton over eight slots small.
//
// A run that exists only while a thread is inside a call ends at that thread's next enter. No history has such an
// enter, so nothing is lost, and the subsets never hold several open calls. And a run is dropped from a subset if
// another run of the subset simulates it, since that one then forbids all that it would.
#include "automata/determinise.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "automata/events.h"

namespace smr::automata {
namespace {

/// Sorted, so kFinal is first if it is there.
using Runs = std::vector<int>;
/// What one letter, an event with a match, does: the successors of each state.
using Successors = std::vector<Runs>;
using SuccessorTable = std::vector<std::vector<Successors>>;

/// Simulation takes cubic time, and only pays for the few dozen states of a family of slots.
constexpr int kLargestSimulated = 128;

void normalise(Runs& runs) {
    std::sort(runs.begin(), runs.end());
    runs.erase(std::unique(runs.begin(), runs.end()), runs.end());
}

SuccessorTable tabulate(const Spec& spec, const Nondeterministic& written) {
    SuccessorTable table;
    for (int event = 0; event < event_count(spec); ++event) {
        table.emplace_back(match_count(spec, event), Successors(written.states.size()));
    }
    for (const Transition& transition : written.transitions) {
        for (unsigned match = 0; match < table[transition.event].size(); ++match) {
            if (transition.applies(match)) table[transition.event][match][transition.from].push_back(transition.to);
        }
    }
    for (auto& letters : table) {
        for (Successors& letter : letters) {
            for (int state = 0; state < std::ssize(letter); ++state) {
                if (letter[state].empty()) letter[state].push_back(state);
                normalise(letter[state]);
            }
        }
    }
    return table;
}

bool branches(const Nondeterministic& written, const SuccessorTable& table) {
    for (const auto& letters : table) {
        for (const Successors& letter : letters) {
            if (std::any_of(letter.begin(), letter.end(), [](const Runs& r) { return r.size() > 1; })) return true;
        }
    }
    return written.initial.size() > 1;
}

/// The states that a run can be in while the thread of this bit is outside all calls.
std::vector<bool> reached_between_calls(const Spec& spec, const Nondeterministic& written, const SuccessorTable& table,
                                        unsigned thread) {
    constexpr int kNoCall = -1;
    std::vector<bool> between(written.states.size());
    std::set<std::pair<int, int>> seen;
    std::vector<std::pair<int, int>> work;
    const auto reach = [&](const Runs& states, int call) {
        for (const int state : states) {
            if (state != kFinal && seen.emplace(state, call).second) work.emplace_back(state, call);
        }
    };
    reach(written.initial, kNoCall);
    while (!work.empty()) {
        const auto [state, call] = work.back();
        work.pop_back();
        if (call == kNoCall) between[state] = true;
        for (int event = 0; event < std::ssize(table); ++event) {
            const bool its_turn = is_enter(event) ? call == kNoCall : event == exit_event(call);
            const bool any_time = event == kFreeEvent || spec.calls[call_of(event)].kind != Call::Kind::Plain;
            for (unsigned match = 0; match < table[event].size(); ++match) {
                if (any_time || (match & thread) == 0) {
                    reach(table[event][match][state], call);
                } else if (its_turn) {
                    reach(table[event][match][state], is_enter(event) ? call_of(event) : kNoCall);
                }
            }
        }
    }
    return between;
}

/// Events that the automaton never mentions are left alone, so that linking can still drop them.
void end_overlapping_runs(const Spec& spec, const Nondeterministic& written, SuccessorTable& table, unsigned thread) {
    const std::vector<bool> between = reached_between_calls(spec, written, table, thread);
    std::set<int> enters;
    for (const Transition& transition : written.transitions) {
        if (is_enter(transition.event) && spec.calls[call_of(transition.event)].kind == Call::Kind::Plain)
            enters.insert(transition.event);
    }
    for (const int event : enters) {
        for (unsigned match = 0; match < table[event].size(); ++match) {
            if ((match & thread) == 0) continue;
            for (int state = 0; state < std::ssize(between); ++state) {
                if (!between[state]) table[event][match][state].clear();
            }
        }
    }
}

class SubsetBuilder {
  public:
    SubsetBuilder(const Nondeterministic& written, const std::vector<Successors>& letters)
        : written_(written), letters_(letters), lasting_(written.states.size()) {
        for (const int state : written.initial) {
            lasting_[state] = std::all_of(letters.begin(), letters.end(), [&](const Successors& letter) {
                return std::binary_search(letter[state].begin(), letter[state].end(), state);
            });
        }
        if (std::ssize(lasting_) <= kLargestSimulated) find_simulation();
    }

    /// For each letter, the target of each subset; nothing if there are too many subsets.
    std::optional<std::vector<std::vector<int>>> build(int state_limit) {
        std::vector<std::vector<int>> targets(letters_.size());
        number(written_.initial);
        for (int from = 0; from < std::ssize(subsets_); ++from) {
            if (std::ssize(subsets_) > state_limit) return std::nullopt;
            for (int letter = 0; letter < std::ssize(letters_); ++letter) {
                Runs next;
                for (const int state : subsets_[from]) {
                    next.insert(next.end(), letters_[letter][state].begin(), letters_[letter][state].end());
                }
                targets[letter].push_back(next.empty() ? from : number(std::move(next)));
            }
        }
        return targets;
    }

    [[nodiscard]] std::vector<std::string> names() const {
        std::vector<std::string> result;
        for (const Runs& subset : subsets_) {
            std::string name;
            for (const int state : subset) {
                if (!lasting_[state]) name += (name.empty() ? "" : "+") + written_.states[state];
            }
            result.push_back(name.empty() ? written_.states[subset.front()] : name);
        }
        return result;
    }

  private:
    [[nodiscard]] bool covered(int state, const Runs& by) const {
        if (state != kFinal && lasting_[state]) return true;
        return std::any_of(by.begin(), by.end(),
                           [&](int other) { return other == kFinal || (state != kFinal && below_[state][other]); });
    }

    [[nodiscard]] bool keeps_up(int strong, int weak) const {
        return std::all_of(letters_.begin(), letters_.end(), [&](const Successors& letter) {
            return std::all_of(letter[weak].begin(), letter[weak].end(),
                               [&](int next) { return covered(next, letter[strong]); });
        });
    }

    void find_simulation() {
        const int size = static_cast<int>(lasting_.size());
        below_.assign(size, std::vector<bool>(size, true));
        for (bool changed = true; changed;) {
            changed = false;
            for (int weak = 0; weak < size; ++weak) {
                for (int strong = 0; strong < size; ++strong) {
                    if (!below_[weak][strong] || keeps_up(strong, weak)) continue;
                    below_[weak][strong] = false;
                    changed = true;
                }
            }
        }
    }

    int number(Runs runs) {
        normalise(runs);
        if (runs.front() == kFinal) return kFinal;
        // One at a time, so that of two runs that simulate each other one stays.
        for (auto i = std::ssize(runs) - 1; i >= 0 && !below_.empty(); --i) {
            const int weak = runs[i];
            const auto simulates = [&](int strong) { return strong != weak && below_[weak][strong]; };
            if (!lasting_[weak] && std::any_of(runs.begin(), runs.end(), simulates)) runs.erase(runs.begin() + i);
        }
        const auto [entry, is_new] = numbers_.emplace(runs, static_cast<int>(subsets_.size()));
        if (is_new) subsets_.push_back(std::move(runs));
        return entry->second;
    }

    const Nondeterministic& written_;
    const std::vector<Successors>& letters_;
    std::vector<bool> lasting_;             ///< An initial state that no letter ends. It is in every subset.
    std::vector<std::vector<bool>> below_;  ///< [weak][strong]: `strong` and the lasting runs simulate `weak`.
    std::vector<Runs> subsets_;
    std::map<Runs, int> numbers_;
};

}  // namespace

std::optional<Automaton> determinise(const Spec& spec, const Nondeterministic& written, int state_limit) {
    SuccessorTable table = tabulate(spec, written);
    if (branches(written, table)) {
        for (int thread = 0; thread < written.threads; ++thread)
            end_overlapping_runs(spec, written, table, thread_bit(thread));
    }

    // Most letters act alike, so the construction runs on one of each kind.
    std::map<Successors, int> kinds;
    std::vector<Successors> letters;
    for (const auto& matches : table) {
        for (const Successors& letter : matches) {
            if (kinds.emplace(letter, static_cast<int>(letters.size())).second) letters.push_back(letter);
        }
    }
    SubsetBuilder builder(written, letters);
    const auto targets = builder.build(state_limit);
    if (!targets) return std::nullopt;

    Automaton result{written.name, written.threads, written.watches_address, builder.names(), {}};
    if (const std::optional<int> alloc = find_call(spec, kAlloc);
        alloc && spec.calls[*alloc].kind == Call::Kind::Alloc) {
        result.alloc_event = enter_event(*alloc);
    }
    for (const auto& matches : table) {
        auto& moves = result.moves.emplace_back();
        for (const Successors& letter : matches) moves.push_back((*targets)[kinds.at(letter)]);
    }
    return result;
}

}  // namespace smr::automata
