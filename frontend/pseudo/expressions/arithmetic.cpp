// The operators on numbers, each in the type that C gives it.
#include <bit>

#include "frontend/pseudo/expressions/integers.h"

namespace smr::lower {
namespace {

using ir::Op;

Value operand_as(Context& c, const Value& value, const Type& type) {
    Value result = converted_number(c, value, type);
    note_constant(c, result);
    return result;
}

ir::Expr in_upper_half(Context& c, const Value& value) {
    return may_be_negative(c, value) ? apply(Op::Less, value.parts[0], number(0)) : boolean(false);
}

ir::Expr unsigned_less(Context& c, const Value& a, const Value& b) {
    ir::Expr less = apply(Op::Less, a.parts[0], b.parts[0]);
    if (!may_be_negative(c, a) && !may_be_negative(c, b)) return less;
    spend_on_copy(c, less);
    const ir::Expr a_is_low = apply(Op::Not, in_upper_half(c, a));
    const ir::Expr b_is_high = in_upper_half(c, b);
    if (constant_of(a_is_low) == 1) return apply(Op::Or, b_is_high, less);
    if (constant_of(b_is_high) == 1) return apply(Op::Or, a_is_low, less);
    return apply(Op::Or, apply(Op::And, a_is_low, b_is_high), apply(Op::And, less, apply(Op::Or, a_is_low, b_is_high)));
}

/// Divides an unsigned x by d > 1. A negative x stands for M + x + 1, where the largest value M is q * d + r. So its
/// quotient is q and the floor of (r + x + 1) / d. No number on the way needs more than 64 bits.
ir::Expr divided_unsigned(Context& c, Op op, const Value& x, const ir::Expr& d) {
    if (op == Op::Divide && x.type.bits == kLongBits) c.next.has_long_values = true;
    const ir::Expr high = in_upper_half(c, x);
    const auto if_high = [&](ir::Expr e) { return select(high, std::move(e), number(0)); };
    const auto twice = [](ir::Expr e) { return apply(Op::Multiply, std::move(e), number(2)); };
    const ir::Expr half = number(greatest_of(integer_type(x.type.bits, false)));
    const ir::Expr rest = apply(Op::Add, twice(apply(Op::Remainder, half, d)), number(1));
    // Less d - 1, the dividend is not positive, and rounding toward zero gives the floor.
    const ir::Expr offset = apply(Op::Subtract, apply(Op::Add, apply(Op::Remainder, rest, d), number(2)), d);
    ir::Expr result = apply(op, apply(Op::Add, x.parts[0], if_high(offset)), d);
    return apply(
        Op::Add, std::move(result),
        if_high(op == Op::Remainder ? apply(Op::Subtract, d, number(1))
                                    : apply(Op::Add, twice(apply(Op::Divide, half, d)), apply(Op::Divide, rest, d))));
}

ir::Expr divided(Context& c, Op op, Value x, Value d) {
    if (constant_of(d.parts[0]) == 0) {
        // This may be dead code, as in a helper that tests its argument first.
        c.check(boolean(false), ir::Fault::Assertion);
        return number(0);
    }
    const ir::Expr divisor = d.parts[0] = simple(c, d.parts[0], "divisor");
    c.check(is_nonzero(divisor), ir::Fault::Assertion);
    if (!x.type.is_unsigned || (!may_be_negative(c, x) && !may_be_negative(c, d)))
        return apply(op, x.parts[0], divisor);

    const ir::Expr dividend = x.parts[0] = simple(c, x.parts[0], "dividend");
    spend_on_copy(c, dividend);
    spend_on_copy(c, divisor);
    const ir::Expr ordinary = apply(Op::Less, number(1), divisor);
    // A divisor in the upper half goes into any number at most once.
    const ir::Expr times =
        select(apply(Op::Equal, divisor, number(1)), dividend, select(unsigned_less(c, x, d), number(0), number(1)));
    const ir::Expr taken =
        select(apply(Op::Equal, divisor, number(1)), dividend, select(unsigned_less(c, x, d), number(0), divisor));
    return select(ordinary, divided_unsigned(c, op, x, select(ordinary, divisor, number(2))),
                  op == Op::Divide ? times : apply(Op::Subtract, dividend, taken));
}

std::uint64_t bits_of(const Value& constant) {
    const auto bits = static_cast<std::uint64_t>(constant.parts[0].value);
    return constant.type.bits == kIntBits ? static_cast<std::uint32_t>(bits) : bits;
}

std::uint64_t calculate_unsigned(char op, std::uint64_t a, std::uint64_t b) {
    switch (op) {
        case '+': return a + b;
        case '-': return a - b;
        case '*': return a * b;
        case '/': return a / b;
        default: return a % b;
    }
}

/// An operand that a bit operation may repeat.
ir::Expr repeatable(Context& c, const std::string& op, const ir::Expr& e) {
    if (c.in_lemma && e.op >= Op::Not && e.op < Op::Global)
        c.fail("in a lemma, '{}' applies only to a variable or field", op);
    return simple(c, e, "operand of " + op);
}

/// GCC gives such an enum the type `unsigned` in C, and `int` in C++.
void note_enum_sign(Context& c, const Value& value) {
    const auto values = c.enumerations.find(value.type.enumeration);
    if (values == c.enumerations.end() || *values->second.begin() < 0 || constant_of(value.parts[0])) return;
    const auto* syntax = static_cast<const ast::Enumeration*>(value.type.enumeration);
    if (!syntax->scoped && !syntax->underlying) c.assume("enum-sign", "this enum is signed, as in C++ and unlike in C");
}

/// A 64-bit product that wraps. The prover knows nothing of a word operation, so small numbers do without.
ir::Expr wrapping_product(Context& c, ir::Expr a, ir::Expr b) {
    if (constant_of(a)) std::swap(a, b);
    a = simple(c, std::move(a), "factor");
    ir::Expr word{Op::WrappingMultiply, {ir::Kind::Int}, 0, {a, b}};
    if (const auto factor = constant_of(b); !factor || *factor < 0 || *factor > ir::kMaxVal) return word;
    spend_on_copy(c, a);
    const ir::Expr small =
        apply(Op::And, apply(Op::Less, number(-ir::kMaxVal), a), apply(Op::Less, a, number(ir::kMaxVal)));
    return select(small, apply(Op::Multiply, select(small, a, number(0)), std::move(b)), std::move(word));
}

/// A sum, difference or product. It is a mathematical integer, unless the plan knows that it must wrap.
Value in_type(Context& c, Op op, const ir::Expr& a, const ir::Expr& b, const Type& type) {
    if (type.is_unsigned && c.plan.wrapping.contains(c.position) && (type.bits == kIntBits || op != Op::Subtract)) {
        note_upper_half(c, type);
        if (type.bits == kIntBits) return scalar(type, narrowed(c, simple(c, apply(op, a, b), "before wrapping")));
        c.next.has_long_values = true;
        return scalar(
            type, op == Op::Add ? ir::Expr{Op::WrappingAdd, {ir::Kind::Int}, 0, {a, b}} : wrapping_product(c, a, b));
    }
    const auto scales = [](const ir::Expr& e) {
        return std::has_single_bit<std::uint64_t>(constant_of(e).value_or(0));
    };
    const auto product = scales(a) || scales(b) ? Bounded::Source::Scaling : Bounded::Source::Product;
    Value result = scalar(type, apply(op, a, b));
    if (!constant_of(result.parts[0])) {
        c.note(Bounded{result.parts[0], type, op == Op::Multiply ? product : Bounded::Source::Sum});
    } else if (type.bits == kIntBits && !fits_int(result)) {
        c.found.of_constants.push_back(
            {"overflow", "this constant keeps its value, which is beyond an 'int'", c.position});
    }
    return result;
}

}  // namespace

Value calculate(Context& c, const std::string& op, const Value& left, const Value& right) {
    const Type type = arithmetic_type(left.type, right.type);
    const Value a = operand_as(c, left, type);
    const Value b = operand_as(c, right, type);
    const bool divides = op == "/" || op == "%";
    if (type.is_unsigned && constant_of(a.parts[0]) && constant_of(b.parts[0]) && !(divides && bits_of(b) == 0))
        return scalar(type, number(wrapped(calculate_unsigned(op[0], bits_of(a), bits_of(b)), type)));
    if (divides) return scalar(type, divided(c, op == "/" ? Op::Divide : Op::Remainder, a, b));
    if (op == "-") {
        note_upper_half(c, type);
        for (const Value* operand : {&left, &right}) note_enum_sign(c, *operand);
    }
    return in_type(c, op == "+" ? Op::Add : op == "-" ? Op::Subtract : Op::Multiply, a.parts[0], b.parts[0], type);
}

Value bitwise(Context& c, const std::string& op, const Value& left, const Value& right) {
    const Type type = arithmetic_type(left.type, right.type);
    Value a = converted_number(c, left, type);
    Value b = converted_number(c, right, type);
    if (a.parts[0].type.kind == ir::Kind::Bool && b.parts[0].type.kind == ir::Kind::Bool) {
        return scalar(differ_in_range(type, {Form::Int}) ? type : Type{Form::Bool},
                      op == "^" ? apply(Op::Not, apply(Op::Equal, a.parts[0], b.parts[0]))
                                : apply(op == "&" ? Op::And : Op::Or, a.parts[0], b.parts[0]));
    }
    if (!constant_of(b.parts[0])) std::swap(a, b);
    if (!constant_of(b.parts[0]))
        c.fail("'{}' is supported only with a constant operand; use arithmetic, or a bool for each flag", op);
    const std::int64_t mask = b.parts[0].value;
    if (const auto fixed = constant_of(a.parts[0]))
        return scalar(type, number(op == "&" ? *fixed & mask : op == "|" ? *fixed | mask : *fixed ^ mask));
    // `x & ~1UL` sets no bit.
    if (op != "&" || mask >= 0) note_constant(c, b);
    Value result = scalar(type, (op == "&"   ? bit_and
                                 : op == "|" ? bit_or
                                             : bit_xor)(repeatable(c, op, a.parts[0]), mask));
    result.type.site = left.type.site;  // It may yet turn out to be a pointer with its mark changed.
    return result;
}

Value shifted(Context& c, const std::string& op, const Value& left, const Value& right) {
    const Type type = promoted(left.type);
    Value x = converted_number(c, left, type);
    const std::optional<std::int64_t> count = constant_of(as_number(c, right));
    if (!count)
        c.fail("'{}' is supported only with a constant on its right; use arithmetic, or a bool for each flag", op);
    if (*count < 0) c.fail("a shift by a negative number is undefined");
    if (*count >= type.bits) {
        c.fail("a shift by {} of a number with {} bits is undefined{}", *count, type.bits,
               *count < kLongBits ? "; make it a 'long', as in '1L << 40'" : "");
    }
    if (constant_of(x.parts[0]) && (op == "<<" || type.is_unsigned))
        return scalar(type, number(wrapped(op == "<<" ? bits_of(x) << *count : bits_of(x) >> *count, type)));
    if (op == "<<") {
        // A long shift packs a field into the top of a word, where a small number can reach the last bit.
        const bool packs = *count >= kIntBits / 2;
        if (packs && type.bits == kLongBits) c.next.has_long_values = true;
        if (!packs || type.bits == kLongBits || !type.is_unsigned)
            return in_type(c, Op::Multiply, x.parts[0], shift_left(number(1), *count), type);
        note_upper_half(c, type);
        return scalar(type, narrowed(c, shift_left(x.parts[0], *count)));
    }
    x.parts[0] = repeatable(c, op, x.parts[0]);
    if (type.is_unsigned && *count == type.bits - 1) {
        note_upper_half(c, type);
        return scalar(type, select(in_upper_half(c, x), number(1), number(0)));
    }
    // With the mask, the top bits of a hash are in range whatever is known of it.
    constexpr int kFewBits = 12;
    const auto kept = static_cast<int>(type.bits - *count);
    if (!type.is_unsigned || *count == 0 || (!may_be_negative(c, x) && kept > kFewBits))
        return scalar(type, shift_right(x.parts[0], *count));
    if (kept == kLongBits - 1) return scalar(type, divided_unsigned(c, Op::Divide, x, number(2)));
    if (kept >= kIntBits) c.next.has_long_values = true;
    return scalar(type, bit_and(shift_right(x.parts[0], *count), (std::int64_t{1} << kept) - 1));
}

Value signed_or_inverted(Context& c, const std::string& op, const Value& operand) {
    const Type type = promoted(operand.type);
    Value x = converted_number(c, operand, type);
    if (op == "+") return x;
    if (constant_of(x.parts[0]) && type.is_unsigned)
        return scalar(type, number(wrapped(~bits_of(x) + (op == "-" ? 1 : 0), type)));
    note_upper_half(c, type);
    return in_type(c, Op::Subtract, number(op == "~" ? -1 : 0), x.parts[0], type);
}

ir::Expr is_less(Context& c, const Value& left, const Value& right) {
    const Type type = arithmetic_type(left.type, right.type);
    const Value a = operand_as(c, left, type);
    const Value b = operand_as(c, right, type);
    if (constant_of(b.parts[0]).value_or(1) <= 0) note_enum_sign(c, left);
    if (constant_of(a.parts[0]).value_or(0) < 0) note_enum_sign(c, right);
    return type.is_unsigned ? unsigned_less(c, a, b) : apply(Op::Less, a.parts[0], b.parts[0]);
}

std::optional<Value> differing_bit(Context& c, const Value& left, const Value& right, const Value& mask) {
    const auto varies = [](const Value& value) { return value.type.is_number() && !constant_of(value.parts[0]); };
    if (!varies(left) || !varies(right) || !mask.type.is_number() || varies(mask)) return std::nullopt;
    const Type inner = arithmetic_type(left.type, right.type);
    const Value bit = converted_number(c, mask, arithmetic_type(inner, mask.type));
    if (!std::has_single_bit(bits_of(bit))) return std::nullopt;
    note_constant(c, bit);
    const ir::Expr a = bitwise(c, "&", converted_number(c, left, inner), bit).parts[0];
    const ir::Expr b = bitwise(c, "&", converted_number(c, right, inner), bit).parts[0];
    return scalar(bit.type, select(apply(Op::Equal, a, b), number(0), bit.parts[0]));
}

}  // namespace smr::lower
