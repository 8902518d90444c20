// Groups a program's numbers by what they measure. Two belong together if one is computed from the other or compared
// with it. An epoch is then never set against a key, nor against the constants of a counter.
#pragma once

#include <set>
#include <vector>

#include "verifier/prove/system/system.h"

namespace smr::prover {

/// What the program does with the numbers of one group.
struct Quantity {
    std::set<std::int64_t> values;    ///< Constants that it stores or tests for equality,
    std::set<std::int64_t> limits;    ///< and those by which it bounds a number.
    std::set<std::int64_t> compared;  ///< The values that it tests for.
    std::set<std::int64_t> moduli;    ///< The constants by which it takes a remainder.
    std::set<Term> index_patterns;    ///< The computations below whose result is an index.
    std::set<Term> patterns;          ///< Computations on one number, such as (x + 1) % 3, over Signature::i.
    std::set<Term> tests;             ///< Comparisons of such a computation with a constant.
    bool is_ordered = false;          ///< It asks which of two is less.
    bool is_computed = false;         ///< It calculates with them, or indexes by them.
    bool is_counted = false;          ///< It stores one that it has added to or subtracted from.
    bool is_clock = false;            ///< They are readings of a clock of an SMR implementation, which only grows.
    bool is_input = false;            ///< An operation's argument is among them.
    bool has_seats = false;           ///< A thread-local index is among them.

    /// They are only passed in, copied and compared with each other, whatever their type.
    [[nodiscard]] bool are_keys() const { return is_input && !is_computed && values.size() + limits.size() <= 1; }
    /// They only ever take one of a few constants.
    [[nodiscard]] bool are_flags() const { return !is_input && !is_computed && values.size() > 1; }
};

class Quantities {
  public:
    Quantities(System& system, const std::vector<bool>& steers, const std::vector<bool>& counts_down);

    /// For the function that gives a number's value.
    [[nodiscard]] const Quantity& of(int function) const { return quantities_[leader(function)]; }
    [[nodiscard]] bool are_alike(int first, int second) const { return leader(first) == leader(second); }
    [[nodiscard]] int leader(int function) const;

    std::vector<int> clocks;      ///< The sites of the globals that tick.
    std::set<int> remainders;     ///< The functions of the locals that are only given remainders of a clock.
    std::set<Term> conditions;    ///< The comparisons of numbers that the program makes.
    std::set<Term> indices;       ///< The terms by which it indexes arrays.
    std::set<Term> seats;         ///< The thread-local variables among them, such as a thread's number,
    std::set<Term> seat_indices;  ///< and the indices that are computed from one of those.

  private:
    class Reader;

    std::vector<int> leaders_;
    std::vector<Quantity> quantities_;
};

}  // namespace smr::prover
