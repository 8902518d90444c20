// An interval for each number of a program, by abstract interpretation with widening (Cousot and Cousot, 1977). A
// thread's scalars have one at each instruction. Everything else has one for the whole program, so the result holds for
// any interleaving of any number of threads.
#pragma once

#include <functional>
#include <limits>
#include <map>

#include "frontend/ir.h"

namespace smr::lower {

/// A `long double` holds every 64-bit integer exactly, and infinity too.
struct Interval {
    static constexpr long double kEndless = std::numeric_limits<long double>::infinity();

    long double least = 0;
    long double most = 0;

    bool operator==(const Interval&) const = default;
    [[nodiscard]] bool is_finite() const { return least > -kEndless && most < kEndless; }
    [[nodiscard]] bool lies_in(const Interval& other) const { return least >= other.least && most <= other.most; }
};

/// The values of a signed number of this width.
Interval signed_range(int bits);

using IntervalOf = std::function<Interval(const ir::Expr&)>;
using PointVisitor = std::function<void(std::size_t procedure, int pc, const IntervalOf& before)>;

/// Visits each instruction that a run may reach, with procedures counted as in ir::procedures. `inputs` has the values
/// of the parameters and of the targets of Input. A program that is too large gets endless intervals.
void visit_intervals(ir::Program& program, const std::map<int, Interval>& inputs, const PointVisitor& visit);

}  // namespace smr::lower
