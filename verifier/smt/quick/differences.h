// Bounds on the differences of integers. It keeps a solution, and repairs it for each new bound; a repair that comes
// back to where it began has found a cycle of bounds that cannot all hold.
#pragma once

#include <cstdint>
#include <vector>

#include "verifier/smt/quick/sat.h"

namespace smr::smt::quick {

/// `to - from <= most`.
struct Bound {
    int from;
    int to;
    std::int64_t most;
    Lit cause;  ///< Negative if the two are equal by congruence.
};

class Differences {
  public:
    void clear();
    /// Makes room for the numbers below this.
    void reserve(std::size_t count);
    /// False if it contradicts the others; `cycle` then has those that it takes.
    bool add(const Bound& bound);
    [[nodiscard]] const std::vector<Bound>& cycle() const { return cycle_; }
    [[nodiscard]] bool holds_now(const Bound& bound) const {
        return numbers_[bound.to].value - numbers_[bound.from].value <= bound.most;
    }
    void open_level() { levels_.push_back(edges_.size()); }
    void return_to(int level);
    /// A solution in which `zero` is 0, and the other numbers are near it where they can be.
    [[nodiscard]] std::vector<std::int64_t> small_solution(int zero) const;

  private:
    static constexpr int kNone = -1;
    struct Number {
        std::int64_t value = 0;
        int edges = kNone;
        int lowered_by = kNone;
    };
    struct Edge {
        Bound bound;
        int next;
    };
    struct Change {
        int number;
        std::int64_t before;
    };

    void lower(int edge);
    void give_up(int closing, int start);

    std::vector<Number> numbers_;
    std::vector<Edge> edges_;
    std::vector<std::size_t> levels_;
    std::vector<Change> changes_;
    std::vector<Bound> cycle_;
};

}  // namespace smr::smt::quick
