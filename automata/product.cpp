// Two automata as one.
#include "automata/product.h"

#include <algorithm>
#include <map>
#include <utility>

namespace smr::automata {

std::optional<Automaton> product(const Automaton& left, const Automaton& right, int state_limit) {
    Automaton result;
    result.name = left.name + "*" + right.name;
    result.threads = std::max(left.threads, right.threads);
    result.watches_address = left.watches_address || right.watches_address;
    for (const auto& matches : left.moves) result.moves.emplace_back(matches.size());

    std::vector<std::pair<int, int>> pairs;
    std::map<std::pair<int, int>, int> numbers;
    const auto number = [&](int first, int second) {
        if (first == kFinal || second == kFinal) return kFinal;
        const auto [entry, is_new] = numbers.emplace(std::pair(first, second), static_cast<int>(pairs.size()));
        if (is_new) pairs.push_back(entry->first);
        return entry->second;
    };
    number(0, 0);
    while (result.states.size() < pairs.size()) {
        if (std::ssize(pairs) > state_limit) return std::nullopt;
        const auto [first, second] = pairs[result.states.size()];
        result.states.push_back(left.states[first] + "*" + right.states[second]);
        for (int event = 0; event < std::ssize(result.moves); ++event) {
            for (unsigned match = 0; match < result.moves[event].size(); ++match) {
                const int target = number(left.next(first, event, match), right.next(second, event, match));
                result.moves[event][match].push_back(target);
            }
        }
    }
    return result;
}

}  // namespace smr::automata
