// The half of a spec that binds its clients.
#include "automata/client_rules.h"

#include <algorithm>
#include <utility>

#include "automata/events.h"
#include "automata/minimise.h"

namespace smr::automata {
namespace {

/// Once the scheme has broken a promise, the spec asks nothing more of this copy's clients.
Automaton without_promises(Automaton automaton) {
    const int broken = static_cast<int>(automaton.states.size());
    automaton.states.emplace_back("unbound");
    for (int event = 0; event < std::ssize(automaton.moves); ++event) {
        for (std::vector<int>& targets : automaton.moves[event]) {
            if (!is_enter(event)) std::replace(targets.begin(), targets.end(), kFinal, broken);
            targets.push_back(broken);
        }
    }
    return minimise(automaton);
}

}  // namespace

Spec client_rules(Spec spec) {
    std::vector<Automaton> rules;
    for (Automaton& automaton : spec.automata) {
        if (!breaks_on_enter(automaton)) continue;
        rules.push_back(binds_scheme(automaton) ? without_promises(std::move(automaton)) : std::move(automaton));
    }
    spec.automata = std::move(rules);
    return spec;
}

}  // namespace smr::automata
