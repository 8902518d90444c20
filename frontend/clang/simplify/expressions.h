// Makers of expressions that fold more than frontend/fold.h does. A word is split into an address and a number, and the
// number is mostly a choice among constants. These rules make such choices vanish again.
#pragma once

#include <cstdint>
#include <functional>

#include "frontend/fold.h"
#include "frontend/ir.h"

namespace smr::compiled {

using lower::boolean;
using lower::constant_of;
using lower::null_pointer;
using lower::number;

ir::Expr make(ir::Op op, ir::Expr operand);
ir::Expr make(ir::Op op, ir::Expr left, ir::Expr right);
ir::Expr choice(ir::Expr test, ir::Expr if_true, ir::Expr if_false);
/// Folds the top of an expression whose operands have changed.
ir::Expr refolded(ir::Expr e);

ir::Expr plus(ir::Expr e, std::int64_t constant);
/// The remainder that is not negative.
ir::Expr modulo(const ir::Expr& e, const ir::Expr& modulus);
/// A number of fewer than 64 bits, taken as unsigned. It is never negative, even for an integer that no such number is,
/// since the engines do not know a variable's width.
ir::Expr unsigned_form(const ir::Expr& e, int bits);
ir::Expr equals(ir::Expr e, std::int64_t constant);
ir::Expr is_null(ir::Expr pointer);
ir::Expr truth(ir::Expr e);
/// A number in the form that a variable of this kind takes.
ir::Expr as_kind(ir::Expr e, ir::Kind kind);

/// A constant, a Bool, or a choice among tables.
bool is_table(const ir::Expr& e);
ir::Expr map_table(const ir::Expr& table, const std::function<ir::Expr(std::int64_t)>& leaf);

ir::Expr replaced(const ir::Expr& e, const ir::Expr& part, const ir::Expr& by);
int size_of(const ir::Expr& e);

}  // namespace smr::compiled
