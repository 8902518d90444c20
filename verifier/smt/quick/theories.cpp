#include "verifier/smt/quick/theories.h"

#include <algorithm>

namespace smr::smt::quick {

void Theories::clear() {
    sat.clear();
    congruence.clear();
    differences_.clear();
    bounds_.clear();
    bound_numbers_.clear();
    known_bounds_.erase(known_bounds_.begin(), known_bounds_.end());  // keeps its memory
    congruence.add_leaf(Sort::Int);
}

Lit Theories::add_bound(int from, int to, std::int64_t most) {
    if (from == to) return most >= 0 ? kTruth : negated(kTruth);
    if (from > to) return negated(add_bound(to, from, -most - 1));
    const auto [place, fresh] = known_bounds_.try_emplace(std::tuple(from, to, most));
    if (!fresh) return place->second;
    const Lit lit = sat.add_variable(true);
    bound_numbers_.resize(variable_of(lit), -1);
    bound_numbers_.push_back(static_cast<int>(bounds_.size()));
    bounds_.push_back({from, to, most, lit});
    return place->second = lit;
}

const Bound* Theories::bound_of(Lit lit) const {
    const int number = variable_of(lit) < std::ssize(bound_numbers_) ? bound_numbers_[variable_of(lit)] : -1;
    return number < 0 ? nullptr : &bounds_[number];
}

bool Theories::assert_bound(const Bound& bound, std::vector<Lit>& conflict) {
    if (differences_.add(bound)) return true;
    for (const Bound& each : differences_.cycle()) {
        if (each.cause >= 0) conflict.push_back(each.cause);
        if (each.cause < 0) congruence.explain_equality(each.from, each.to, conflict);
    }
    return false;
}

bool Theories::accept(Lit lit, std::vector<Lit>& conflict) {
    if (const Bound* const bound = bound_of(lit))
        return assert_bound(is_positive(lit) ? *bound : Bound{bound->to, bound->from, -bound->most - 1, lit}, conflict);
    if (!congruence.accept(lit, conflict)) return false;
    for (const auto& [a, b] : congruence.equal_numbers()) {
        if (!assert_bound({a, b, 0, -1}, conflict) || !assert_bound({b, a, 0, -1}, conflict)) return false;
    }
    congruence.equal_numbers().clear();
    return true;
}

Lit Theories::prefer(Lit lit) {
    const Bound* const bound = bound_of(lit);
    if (bound == nullptr) return lit;
    return differences_.holds_now(*bound) ? bound->cause : negated(bound->cause);
}

void Theories::open_level() {
    congruence.open_level();
    differences_.open_level();
}

void Theories::return_to(int level) {
    congruence.return_to(level);
    differences_.return_to(level);
}

/// False if there were none that congruence did not know of.
bool Theories::share_equal_arguments() {
    std::vector<std::tuple<int, std::int64_t, int, int>> arguments;
    for (const Congruence::Node& node : congruence.nodes()) {
        for (const int arg : node.args) {
            if (arg != Congruence::kNone && congruence.nodes()[arg].sort == Sort::Int)
                arguments.emplace_back(node.function, number(arg), congruence.root(arg), arg);
        }
    }
    std::sort(arguments.begin(), arguments.end());
    bool found = false;
    for (std::size_t index = 1; index < arguments.size(); ++index) {
        const auto [function, value, root, a] = arguments[index - 1];
        const auto [next_function, next_value, next_root, b] = arguments[index];
        if (function != next_function || value != next_value || root == next_root) continue;
        found = true;
        sat.rewind();
        sat.add_clause({negated(add_bound(a, b, 0)), negated(add_bound(b, a, 0)), congruence.add_equality(a, b)});
    }
    return found;
}

Answer Theories::solve(std::span<const Lit> assumptions, int most_conflicts) {
    differences_.reserve(congruence.nodes().size());
    while (true) {
        const Answer answer = sat.solve(assumptions, most_conflicts);
        if (answer != Answer::Satisfiable) return answer;
        solution_ = differences_.small_solution(kZero);
        if (!share_equal_arguments()) return answer;
    }
}

}  // namespace smr::smt::quick
