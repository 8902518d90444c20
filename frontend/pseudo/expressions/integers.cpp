// The ranges of integer types, and conversions between them. Widths are those of 64-bit Linux.
#include "frontend/pseudo/expressions/integers.h"

#include <limits>

namespace smr::lower {
namespace {

using ir::Op;

bool has_32_bits(std::int64_t value) { return value >= -ir::kMaxVal - 1 && value <= ir::kMaxVal; }

/// Whether each value of the first type is one of the second, which is narrower than `int`.
bool lies_within(const Type& from, const Type& to) {
    if (from.is(Form::Bool)) return true;
    return from.bits < kIntBits && least_of(from) >= least_of(to) && greatest_of(from) <= greatest_of(to);
}

ir::Expr widened(Context& c, const ir::Expr& e) {
    spend_on_copy(c, e);
    c.next.has_long_values = true;
    return apply(Op::Add, e, select(apply(Op::Less, e, number(0)), number(std::int64_t{1} << kIntBits), number(0)));
}

ir::Expr converted_variable(Context& c, const Value& value, const Type& type) {
    const Type& from = value.type;
    const ir::Expr& e = value.parts[0];
    if (type.bits < kIntBits) return lies_within(from, type) ? e : wrapped(e, type);
    if (from.is_unsigned && from.bits < type.bits) return may_be_negative(c, value) ? widened(c, e) : e;
    // The sign of the result shows the top bit, so arguments that have it must be tried.
    if (from.is_unsigned && !type.is_unsigned) note_upper_half(c, from);
    const bool cuts = from.bits > type.bits && c.plan.has_long_values;
    if (cuts || may_be_negative(c, value)) note_upper_half(c, type);
    if (from.bits > type.bits && !cuts) c.note(Bounded{e, type, Bounded::Source::Conversion});
    return cuts ? narrowed(c, e) : e;
}

}  // namespace

Type integer_type(int bits, bool is_unsigned) { return {.form = Form::Int, .is_unsigned = is_unsigned, .bits = bits}; }

Value integer_literal(const ast::Expr& e) {
    if (e.text[0] == '\'') return scalar({Form::Int}, number(e.value));
    const auto has = [&](const char* letters) { return e.text.find_first_of(letters) != std::string::npos; };
    const auto value = static_cast<std::uint64_t>(e.value);
    const bool may_be_unsigned = has("uU") || e.text[0] == '0';
    const std::uint64_t most = may_be_unsigned ? std::numeric_limits<std::uint32_t>::max() : ir::kMaxVal;
    const int bits = has("lLzZ") || value > most ? kLongBits : kIntBits;
    const Type type = integer_type(bits, has("uU") || value >> (bits - 1) != 0);
    return scalar(type, number(wrapped(value, type)));
}

Type promoted(const Type& type) {
    return type.bits < kIntBits ? Type{Form::Int} : integer_type(type.bits, type.is_unsigned);
}

Type arithmetic_type(const Type& a, const Type& b) {
    if (a.bits != b.bits || a.bits < kIntBits) return promoted(a.bits > b.bits ? a : b);
    return integer_type(a.bits, a.is_unsigned || b.is_unsigned);
}

bool differ_in_range(const Type& a, const Type& b) {
    return a.is_number() && b.is_number() && (a.bits != b.bits || a.is_unsigned != b.is_unsigned);
}

std::int64_t least_of(const Type& type) { return type.is_unsigned ? 0 : -greatest_of(type) - 1; }

std::int64_t greatest_of(const Type& type) {
    return wrapped(~std::uint64_t{0} >> (kLongBits - type.bits + (type.is_unsigned ? 0 : 1)), type);
}

bool fits_int(const Value& constant) {
    return has_32_bits(constant.parts[0].value) && !(constant.type.is_unsigned && constant.parts[0].value < 0);
}

std::int64_t wrapped(std::uint64_t bits, const Type& type) {
    const int unused = kLongBits - type.bits;
    if (type.is_unsigned && type.bits < kIntBits) return static_cast<std::int64_t>(bits << unused >> unused);
    return static_cast<std::int64_t>(bits << unused) >> unused;
}

ir::Expr wrapped(ir::Expr e, const Type& type) {
    const std::int64_t modulus = std::int64_t{1} << type.bits;
    const std::int64_t below_zero = type.is_unsigned && type.bits < kIntBits ? 0 : modulus / 2;
    e = apply(Op::Add, apply(Op::Remainder, std::move(e), number(modulus)), number(modulus + below_zero));
    return apply(Op::Subtract, apply(Op::Remainder, std::move(e), number(modulus)), number(below_zero));
}

/// Only the rare values take the arm with large constants, which the prover's samples cannot hold.
ir::Expr narrowed(Context& c, const ir::Expr& e) {
    spend_on_copy(c, e);
    const ir::Expr outside =
        apply(Op::Or, apply(Op::Less, e, number(-ir::kMaxVal - 1)), apply(Op::Less, number(ir::kMaxVal), e));
    return select(outside, wrapped(e, {Form::Int}), e);
}

bool may_be_negative(const Context& c, const Value& value) {
    if (const auto fixed = constant_of(value.parts[0])) return *fixed < 0;
    if (value.type.is(Form::Bool)) return false;
    return !value.type.is_unsigned || c.plan.upper_halves.contains(value.type.bits);
}

void note_upper_half(Context& c, const Type& type) {
    if (type.is_unsigned && type.bits >= kIntBits) c.next.upper_halves.insert(type.bits);
}

void note_constant(Context& c, const Value& value) {
    const auto fixed = value.type.is_number() ? constant_of(value.parts[0]) : std::nullopt;
    if (fixed && *fixed < 0) note_upper_half(c, value.type);
    if (fixed && !has_32_bits(*fixed)) c.next.has_long_values = true;
}

Value converted_number(Context& c, const Value& value, const Type& type) {
    ir::Expr e = as_number(c, value);
    // A `data_t` has no width of its own.
    if (!type.is(Form::Int) || !differ_in_range(value.type, type)) return scalar(type, std::move(e));
    if (e.op != Op::Constant) return scalar(type, converted_variable(c, value, type));
    const bool zero_extends = value.type.is_unsigned && value.type.bits == kIntBits;
    const std::int64_t exact = zero_extends ? std::int64_t{static_cast<std::uint32_t>(e.value)} : e.value;
    return scalar(type, number(wrapped(static_cast<std::uint64_t>(exact), type)));
}

void assume_in_range(Context& c, int variable, const Type& type) {
    c.found.inputs.emplace(variable, type);
    if (!type.is(Form::Int)) return;
    const bool narrow = type.bits < kIntBits;
    if (narrow || (type.is_unsigned && !c.plan.upper_halves.contains(type.bits)))
        c.emit(ir::Assume{apply(Op::Not, apply(Op::Less, c.local(variable), number(least_of(type))))});
    if (narrow) c.emit(ir::Assume{apply(Op::Not, apply(Op::Less, number(greatest_of(type)), c.local(variable)))});
}

void spend_on_copy(Context& c, const ir::Expr& e) {
    // Copies of copies grow exponentially, and a node takes more memory than a statement takes time.
    constexpr int kUnitsOfANode = 8;
    for (int i = 0; i < kUnitsOfANode; ++i) c.spend();
    for (const ir::Expr& operand : e.operands) spend_on_copy(c, operand);
}

}  // namespace smr::lower
