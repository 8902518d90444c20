// Numbers that grow without end, such as tags and tickets. A loop through them never meets the same state twice, and
// yet it can be shown to go on for ever.
#pragma once

#include <cstdint>
#include <vector>

#include "verifier/explore/machine/world.h"

namespace smr::properties {

using concrete::Word;
using concrete::World;

struct Calculation {
    ir::Op op;
    Word a;
    Word b;
};

/// A word of a state that holds an `int` or a `data_t`.
struct Counter {
    int index;
    int variable;  ///< By `variable_number`.
};

class Counters {
  public:
    explicit Counters(const concrete::Layout& layout);

    /// Those of a state, but for garbage that no one has read. The list is valid until the next call.
    const std::vector<Counter>& of(const concrete::State& state);
    /// A hash of all else.
    std::uint64_t shape(const World& world);

  private:
    const concrete::Layout& layout_;
    std::vector<Counter> before_rows_;
    std::vector<Counter> in_row_;
    std::vector<Counter> found_;
};

/// Given the calculations of two rounds of one path, where the second starts with each counter moved by some amount:
/// whether the path is taken however often the counters are moved again by that amount.
///
/// If each calculation is affine in the number of the round, then so is each operand, and two rounds give its slope. A
/// comparison of such operands keeps its outcome unless they approach each other.
bool stays_on_course(const std::vector<Calculation>& first, const std::vector<Calculation>& second);

}  // namespace smr::properties
