// The classes of the congruence as a finite world. Where no formula speaks of a function, it is zero.
#include <algorithm>
#include <limits>

#include "verifier/smt/quick/encoder.h"

namespace smr::smt::quick {
namespace {

/// The largest key is the largest Word, so greater numbers would lose their order if they wrapped.
Word to_word(std::int64_t number) {
    return static_cast<Word>(
        std::clamp<std::int64_t>(number, std::numeric_limits<Word>::min(), std::numeric_limits<Word>::max()));
}

}  // namespace

/// The value of each node. The constants are the first nodes, so their classes get their numbers.
std::vector<Word> Encoder::number_classes(int& addresses, int& threads) const {
    const Congruence& congruence = theories_.congruence;
    std::vector<Word> words(congruence.nodes().size(), -1);
    for (int node = 0; node < std::ssize(words); ++node) {
        const Sort sort = congruence.nodes()[node].sort;
        if (sort == Sort::Address || sort == Sort::Thread) {
            Word& of_class = words[congruence.root(node)];
            if (of_class < 0) of_class = sort == Sort::Address ? addresses++ : threads++;
            words[node] = of_class;
        } else if (sort == Sort::Int) {
            words[node] = to_word(theories_.number(node));
        } else {
            words[node] = sort == Sort::Bool ? -congruence.least_value(node) : congruence.least_value(node);
        }
    }
    return words;
}

Counterexample Encoder::read_model(std::span<const Term> variables) const {
    int addresses = 0;
    int threads = 0;
    const std::vector<Word> words = number_classes(addresses, threads);
    // Few different layouts keep the compiled evaluators few.
    Counterexample result{Layout(terms_, addresses, (threads + 7) / 8 * 8)};
    result.world.resize(result.layout.size());
    for (std::size_t index = 0; index < words.size(); ++index) {
        const Congruence::Node& node = theories_.congruence.nodes()[index];
        if (node.function == Congruence::kNone || node.function >= std::ssize(terms_.functions())) continue;
        const Layout::Table& table = result.layout[node.function];
        int cell = table.offset;
        for (std::size_t place = 0; place < node.args.size() && node.args[place] != Congruence::kNone; ++place) {
            const auto last = static_cast<unsigned>(table.extents[place] - 1);
            cell += table.strides[place] * std::min(static_cast<unsigned>(words[node.args[place]]), last);
        }
        result.world[cell] = words[index];
    }
    for (const Term variable : variables) {
        const Sort sort = terms_[variable].sort;
        const std::optional<int> code = known_code(variable);
        Word& word = result.variables[variable];
        if (code && sort == Sort::Bool) word = theories_.sat.is_true(*code) ? -1 : 0;
        if (code && sort != Sort::Bool) word = words[sort == Sort::Int ? sums_[*code].plus : *code];
    }
    return result;
}

}  // namespace smr::smt::quick
