// C's integer types on the IR's mathematical integers.
//
// An unsigned number of 32 or 64 bits is held as the signed number with the same bits, so its largest value is -1.
// Equality, sums, products and masks then need no change, no engine needs wider words, and no counter ever catches up
// with `~0UL`. Only order, division and widening must know that a negative number is a large one. The plan tells for
// which widths there can be such a number, so a program without one pays nothing. Narrower types hold their true
// values.
#pragma once

#include "frontend/pseudo/lower/lower.h"

namespace smr::lower {

// integers.cpp

Type integer_type(int bits, bool is_unsigned);
Value integer_literal(const ast::Expr& e);
/// The type in which C works on one number, or on two.
Type promoted(const Type& type);
Type arithmetic_type(const Type& a, const Type& b);
/// Whether both types are numbers, and a value may change on its way from one to the other.
bool differ_in_range(const Type& a, const Type& b);
std::int64_t least_of(const Type& type);
std::int64_t greatest_of(const Type& type);
/// Whether a constant is a value of `int`.
bool fits_int(const Value& constant);
/// The value that has the lowest of these bits.
std::int64_t wrapped(std::uint64_t bits, const Type& type);
ir::Expr wrapped(ir::Expr e, const Type& type);
/// As `wrapped`, to 32 bits, for a number that nearly always fits.
ir::Expr narrowed(Context& c, const ir::Expr& e);
/// Whether the number that holds the value can be negative.
bool may_be_negative(const Context& c, const Value& value);
/// Notes in the plan that a value of this type can be in the upper half of an unsigned range.
void note_upper_half(Context& c, const Type& type);
/// Notes in the plan what a constant brings into the program.
void note_constant(Context& c, const Value& value);
/// A number as one of another type. It emits no code, and leaves constants for the caller to note.
Value converted_number(Context& c, const Value& value, const Type& type);
/// Keeps a variable that may hold any integer to the values of its type.
void assume_in_range(Context& c, int variable, const Type& type);
/// Counts an expression that is about to be repeated against the limit on work.
void spend_on_copy(Context& c, const ir::Expr& e);

// arithmetic.cpp

/// `+`, `-`, `*`, `/` or `%`.
Value calculate(Context& c, const std::string& op, const Value& left, const Value& right);
/// `&`, `|` or `^`.
Value bitwise(Context& c, const std::string& op, const Value& left, const Value& right);
Value shifted(Context& c, const std::string& op, const Value& left, const Value& right);
/// `+`, `-` or `~`.
Value signed_or_inverted(Context& c, const std::string& op, const Value& operand);
ir::Expr is_less(Context& c, const Value& left, const Value& right);
/// `(left ^ right) & mask`, if the mask is a constant with one bit and the others are numbers that are not constant.
std::optional<Value> differing_bit(Context& c, const Value& left, const Value& right, const Value& mask);

}  // namespace smr::lower
