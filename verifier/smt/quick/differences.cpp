#include "verifier/smt/quick/differences.h"

#include <algorithm>
#include <limits>

namespace smr::smt::quick {

void Differences::clear() {
    numbers_.clear();
    edges_.clear();
    levels_.clear();
}

void Differences::reserve(std::size_t count) { numbers_.resize(count); }

void Differences::lower(int edge) {
    const Bound& bound = edges_[edge].bound;
    Number& number = numbers_[bound.to];
    changes_.push_back({bound.to, number.value});
    number.value = numbers_[bound.from].value + bound.most;
    number.lowered_by = edge;
}

void Differences::give_up(int closing, int start) {
    cycle_.assign(1, edges_[closing].bound);
    while (cycle_.back().from != start) cycle_.push_back(edges_[numbers_[cycle_.back().from].lowered_by].bound);
    for (; !changes_.empty(); changes_.pop_back()) numbers_[changes_.back().number].value = changes_.back().before;
}

bool Differences::add(const Bound& bound) {
    const int added = static_cast<int>(edges_.size());
    edges_.push_back({bound, std::exchange(numbers_[bound.from].edges, added)});
    if (holds_now(bound)) return true;
    changes_.clear();
    lower(added);
    for (std::size_t index = 0; index < changes_.size();) {
        for (int edge = numbers_[changes_[index++].number].edges; edge != kNone; edge = edges_[edge].next) {
            if (holds_now(edges_[edge].bound)) continue;
            if (edges_[edge].bound.to == bound.from) {
                give_up(edge, bound.from);
                return false;
            }
            lower(edge);
        }
    }
    return true;
}

void Differences::return_to(int level) {
    for (; edges_.size() > levels_[level]; edges_.pop_back())
        numbers_[edges_.back().bound.from].edges = edges_.back().next;
    levels_.resize(level);
}

std::vector<std::int64_t> Differences::small_solution(int zero) const {
    constexpr std::int64_t kUnbounded = std::numeric_limits<std::int64_t>::min() / 2;
    std::vector<std::int64_t> values(numbers_.size(), kUnbounded);
    const auto settle = [&](const auto& repair) {
        for (bool changed = true; std::exchange(changed, false);) {
            for (const Edge& edge : edges_) {
                const Bound& bound = edge.bound;
                if (values[bound.to] == kUnbounded || values[bound.to] - values[bound.from] <= bound.most) continue;
                repair(bound);
                changed = true;
            }
        }
    };
    // No number need go below its least value, so lowering them from there or from 0 leaves zero where it is.
    values[zero] = 0;
    settle([&](const Bound& bound) { values[bound.from] = values[bound.to] - bound.most; });
    for (std::int64_t& value : values) value = std::max<std::int64_t>(value, 0);
    settle([&](const Bound& bound) { values[bound.to] = values[bound.from] + bound.most; });
    return values;
}

}  // namespace smr::smt::quick
