// Moore's partition refinement. Every state less is a state that the explorer does not store and the prover does not
// have to tell from another.
#include "automata/minimise.h"

#include <map>
#include <set>
#include <utility>

namespace smr::automata {
namespace {

int class_of(const std::vector<int>& classes, int state) { return state == kFinal ? kFinal : classes[state]; }

/// Each state's class. Classes are numbered in the order of their first states, so state 0 stays state 0.
std::vector<int> equivalence_classes(const Automaton& automaton) {
    std::set<std::vector<int>> letters;
    for (const auto& matches : automaton.moves) letters.insert(matches.begin(), matches.end());

    std::vector<int> classes(automaton.states.size());
    for (std::size_t count = 1;;) {
        std::map<std::vector<int>, int> numbers;
        std::vector<int> refined;
        for (int state = 0; state < std::ssize(classes); ++state) {
            std::vector<int> signature{classes[state]};
            for (const std::vector<int>& targets : letters) signature.push_back(class_of(classes, targets[state]));
            refined.push_back(numbers.emplace(std::move(signature), static_cast<int>(numbers.size())).first->second);
        }
        if (numbers.size() == count) return classes;
        count = numbers.size();
        classes = std::move(refined);
    }
}

}  // namespace

Automaton minimise(const Automaton& automaton) {
    const std::vector<int> classes = equivalence_classes(automaton);
    Automaton result{automaton.name, automaton.threads, automaton.watches_address, {}, {}, automaton.alloc_event};
    std::vector<int> firsts;
    for (int state = 0; state < std::ssize(classes); ++state) {
        if (classes[state] < std::ssize(firsts)) continue;
        firsts.push_back(state);
        result.states.push_back(automaton.states[state]);
    }
    for (const auto& matches : automaton.moves) {
        auto& moves = result.moves.emplace_back();
        for (const std::vector<int>& targets : matches) {
            auto& merged = moves.emplace_back();
            for (const int state : firsts) merged.push_back(class_of(classes, targets[state]));
        }
    }
    return result;
}

}  // namespace smr::automata
