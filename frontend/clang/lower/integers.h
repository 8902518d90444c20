// LLVM's integer operations as formulas over the IR's numbers, which have no width. What the analysis knows of the
// operands picks the plainest formula that is exact.
#pragma once

#include "frontend/clang/analysis/numbers.h"
#include "frontend/ir.h"

namespace smr::compiled {

struct Integer {
    ir::Expr value;
    Numbers range;
};

/// A divisor must not be zero, and that of a 64-bit unsigned division must pass `is_divisible`.
ir::Expr integer_operation(Opcode op, const Integer& left, const Integer& right, int bits, bool is_signed);

/// The condition under which `integer_operation` is exact for an unsigned division or remainder.
ir::Expr is_divisible(Opcode op, const Integer& a, const Integer& b, int bits);

ir::Expr integer_resized(Opcode op, const Integer& source, int from, int to);

}  // namespace smr::compiled
