// A spec as an implementation is held to it.
#include "automata/conformance.h"

#include <algorithm>
#include <map>
#include <utility>

#include "automata/events.h"
#include "automata/minimise.h"

namespace smr::automata {
namespace {

bool is_load(const Spec& spec, int event) {
    return is_enter(event) && spec.calls[call_of(event)].kind == Call::Kind::Load;
}

/// Whether a load moves the automaton although it lacks these bits.
bool follows_loads_without(const Spec& spec, const Automaton& automaton, unsigned bits) {
    for (int event = 0; event < event_count(spec); ++event) {
        for (unsigned match = 0; is_load(spec, event) && match < match_count(spec, event); ++match) {
            for (int state = 0; (match & bits) == 0 && state < std::ssize(automaton.states); ++state) {
                if (automaton.next(state, event, match) != state) return true;
            }
        }
    }
    return false;
}

/// The bit of the one thread whose loads move the automaton.
std::optional<unsigned> loader_of(const Spec& spec, const Automaton& automaton) {
    for (int variable = 0; variable < automaton.threads; ++variable) {
        if (!follows_loads_without(spec, automaton, thread_bit(variable))) return thread_bit(variable);
    }
    return std::nullopt;
}

/// Runs the automaton twice: as if the open call had not loaded yet, and as if its latest read were its load.
class TentativeBuilder {
  public:
    TentativeBuilder(const Spec& spec, const Automaton& automaton, unsigned loader)
        : spec_(spec), automaton_(automaton), loader_(loader) {}

    Automaton build() {
        Automaton result = automaton_;
        for (auto& matches : result.moves) {
            for (std::vector<int>& targets : matches) targets.clear();
        }
        result.states.clear();
        number({0, 0});
        while (result.states.size() < pairs_.size()) {
            const Pair pair = pairs_[result.states.size()];
            result.states.push_back(name(pair));
            for (int event = 0; event < event_count(spec_); ++event) {
                for (unsigned match = 0; match < match_count(spec_, event); ++match) {
                    result.moves[event][match].push_back(number(next(pair, event, match)));
                }
            }
        }
        return minimise(result);
    }

  private:
    using Pair = std::pair<int, int>;  ///< Without the load, and with it.

    [[nodiscard]] int step(int state, int event, unsigned match) const {
        return state == kFinal ? kFinal : automaton_.next(state, event, match);
    }

    [[nodiscard]] Pair next(Pair pair, int event, unsigned match) const {
        const auto [without, with] = pair;
        const bool own = (match & loader_) != 0;
        if (own && is_load(spec_, event)) return {without, step(without, event, match)};
        if (own && is_exit(event) && spec_.calls[call_of(event)].source >= 0) {
            return {step(with, event, match), step(with, event, match)};
        }
        return {step(without, event, match), step(with, event, match)};
    }

    int number(Pair pair) {
        if (pair.first == kFinal) return kFinal;
        const auto [entry, is_new] = numbers_.emplace(pair, static_cast<int>(pairs_.size()));
        if (is_new) pairs_.push_back(pair);
        return entry->second;
    }

    [[nodiscard]] std::string name(Pair pair) const {
        const std::string& without = automaton_.states[pair.first];
        if (pair.first == pair.second) return without;
        return without + "_or_" + (pair.second == kFinal ? "broken" : automaton_.states[pair.second]);
    }

    const Spec& spec_;
    const Automaton& automaton_;
    unsigned loader_;
    std::vector<Pair> pairs_;
    std::map<Pair, int> numbers_;
};

bool can_forbid(const Spec& spec, const Automaton& automaton, const std::vector<bool>& made) {
    std::vector<bool> seen(automaton.states.size());
    seen[0] = true;
    for (std::vector<int> pending{0}; !pending.empty();) {
        const int state = pending.back();
        pending.pop_back();
        for (int event = 0; event < event_count(spec); ++event) {
            if (!made[event == kFreeEvent ? kRetire : call_of(event)]) continue;
            for (const std::vector<int>& targets : automaton.moves[event]) {
                const int next = targets[state];
                if (next == kFinal && !is_enter(event)) return true;
                if (next == kFinal || seen[next]) continue;
                seen[next] = true;
                pending.push_back(next);
            }
        }
    }
    return false;
}

}  // namespace

std::optional<std::string> follows_many_loads(const Spec& spec) {
    for (const Automaton& automaton : spec.automata) {
        if (follows_loads_without(spec, automaton, 0) && !loader_of(spec, automaton)) return automaton.name;
    }
    return std::nullopt;
}

Spec with_tentative_loads(Spec spec) {
    for (Automaton& automaton : spec.automata) {
        if (!follows_loads_without(spec, automaton, 0)) continue;
        automaton = TentativeBuilder(spec, automaton, loader_of(spec, automaton).value()).build();
    }
    return spec;
}

Spec with_thread_ends(Spec spec) {
    spec.calls.push_back({kThreadEnd, 0, Call::Kind::End});
    const int end = enter_event(static_cast<int>(spec.calls.size()) - 1);
    for (Automaton& automaton : spec.automata) {
        const bool ends = automaton.threads > 0 && binds_scheme(automaton);
        const int ended = static_cast<int>(automaton.states.size());
        const Automaton still = motionless(spec, automaton.states);
        automaton.moves.insert(automaton.moves.end(), still.moves.begin() + end, still.moves.end());
        if (!ends) continue;
        automaton.states.emplace_back("ended");
        for (auto& matches : automaton.moves) {
            for (std::vector<int>& targets : matches) targets.push_back(ended);
        }
        for (unsigned match = 0; match < match_count(spec, end); ++match) {
            const unsigned watched = automaton.threads > 1 ? kByFirstThread | kBySecondThread : kByFirstThread;
            if ((match & watched) != 0) std::ranges::fill(automaton.moves[end][match], ended);
        }
    }
    return spec;
}

bool promises_anything(const Spec& spec, const std::vector<bool>& made) {
    return std::ranges::any_of(spec.automata,
                               [&](const Automaton& automaton) { return can_forbid(spec, automaton, made); });
}

}  // namespace smr::automata
