// Makers of IR expressions that fold constants. They throw std::overflow_error if a result does not fit in 64 bits.
#pragma once

#include <cstdint>
#include <optional>

#include "frontend/ir.h"

namespace smr::lower {

ir::Expr number(std::int64_t value);
ir::Expr boolean(bool value);
ir::Expr null_pointer();
ir::Expr zero_of(ir::Type type);

std::optional<std::int64_t> constant_of(const ir::Expr& e);

/// Any operator of executable code. A divisor that is constant must not be zero.
ir::Expr apply(ir::Op op, ir::Expr operand);
ir::Expr apply(ir::Op op, ir::Expr left, ir::Expr right);
ir::Expr select(ir::Expr test, ir::Expr if_true, ir::Expr if_false);

/// For `x < 0 ? x' + 2^32 - 1 : x`, the form in which an `int` is taken as unsigned: x. Otherwise null.
const ir::Expr* signed_original(const ir::Expr& e);

/// `e != 0`, or `e != null`.
ir::Expr is_nonzero(ir::Expr e);

// Bit operations as arithmetic, exact for the two's complement of any integer. They repeat `e`.
ir::Expr bit_and(const ir::Expr& e, std::int64_t mask);
ir::Expr bit_or(const ir::Expr& e, std::int64_t mask);
ir::Expr bit_xor(const ir::Expr& e, std::int64_t mask);
ir::Expr shift_left(ir::Expr e, std::int64_t bits);
ir::Expr shift_right(const ir::Expr& e, std::int64_t bits);

}  // namespace smr::lower
