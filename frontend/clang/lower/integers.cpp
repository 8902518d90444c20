// An operand with only a few values is looked up in a table. With one constant operand a bit operation is arithmetic,
// which the prover understands. Only what is left becomes an operation on words.
#include "frontend/clang/lower/integers.h"

#include <bit>
#include <stdexcept>

#include "frontend/clang/simplify/expressions.h"

namespace smr::compiled {
namespace {

using ir::Expr;
using ir::Op;

constexpr int kHighestPower = 62;

std::int64_t power(std::int64_t bits) { return std::int64_t{1} << bits; }
bool is_power(const Numbers& n) {
    return n.single() && n.low > 0 && std::has_single_bit(static_cast<std::uint64_t>(n.low));
}
Expr is_negative(const Integer& a) { return a.range.low >= 0 ? boolean(false) : make(Op::Less, a.value, number(0)); }
Integer fixed(std::int64_t value) { return {number(value), Numbers::one(value)}; }

Expr as_table(const Integer& a) {
    if (is_table(a.value)) return a.value;
    Expr table = number(a.range.few.front());
    for (std::size_t i = 1; i < a.range.few.size(); ++i)
        table = choice(equals(a.value, a.range.few[i]), number(a.range.few[i]), table);
    return table;
}

/// Only the rare values take the arm with large constants, which the prover's samples cannot hold.
Expr cut(const Expr& e, int bits) {
    if (bits == kWordBits) return e;
    if (bits == 1) return make(Op::Not, equals(make(Op::Remainder, e, number(2)), 0));
    const Expr remainder = modulo(e, number(power(bits)));
    const Expr outside =
        make(Op::Or, make(Op::Less, e, number(least_of(bits))), make(Op::Less, number(greatest_of(bits)), e));
    return choice(
        outside, plus(make(Op::Remainder, plus(remainder, power(bits - 1)), number(power(bits))), -power(bits - 1)), e);
}

/// For fewer than 64 bits.
Expr without_sign(const Integer& a, int bits) { return a.range.low >= 0 ? a.value : unsigned_form(a.value, bits); }

Expr below(const Integer& a, const Integer& b) {
    const Expr less = make(Op::Less, a.value, b.value);
    if (b.range.low >= 0) return make(Op::And, make(Op::Not, is_negative(a)), less);
    if (a.range.low >= 0) return make(Op::Or, is_negative(b), less);
    return choice(make(Op::Equal, is_negative(a), is_negative(b)), less, is_negative(b));
}

Expr floor_shift(const Integer& a, std::int64_t bits) {
    if (bits > kHighestPower) return choice(is_negative(a), number(-1), number(0));
    return a.range.low >= 0 ? make(Op::Divide, a.value, number(power(bits))) : lower::shift_right(a.value, bits);
}

Expr shift_down(Opcode op, const Integer& a, const Integer& b, int bits) {
    const bool keeps_sign = op == Opcode::SignedShiftRight || a.range.low >= 0;
    if (b.range.single() && b.range.low == 0) return a.value;
    // Nothing is known of a hash, so its top bits get their bounds from a remainder.
    if (op == Opcode::ShiftRight && a.range.scrambled && b.range.single() && b.range.within(1, bits - 1)) {
        constexpr int kLongestIndex = 31;
        Expr shifted = make(Op::ShiftRight, a.value, b.value);
        const std::int64_t left = bits - b.range.low;
        if (left <= kLongestIndex) return modulo(shifted, number(power(left)));
        if (bits == kWordBits) return shifted;
    }
    if (b.range.single() && b.range.within(1, bits - 1) && (keeps_sign || bits - b.range.low <= kHighestPower)) {
        const Expr shifted = floor_shift(a, b.range.low);
        return keeps_sign ? shifted : choice(is_negative(a), plus(shifted, power(bits - b.range.low)), shifted);
    }
    if (op == Opcode::ShiftRight)
        return cut(make(Op::ShiftRight, bits < kWordBits ? without_sign(a, bits) : a.value, b.value), bits);
    const Expr inverted = make(Op::ShiftRight, make(Op::Subtract, number(-1), a.value), b.value);
    return choice(is_negative(a), make(Op::Subtract, number(-1), inverted), make(Op::ShiftRight, a.value, b.value));
}

Expr unsigned_division(Opcode op, const Integer& a, const Integer& b, int bits) {
    const Op plain = op == Opcode::UnsignedDivide ? Op::Divide : Op::Remainder;
    if (a.range.low >= 0 && b.range.low >= 0) return make(plain, a.value, b.value);
    if (is_power(b.range) && plain == Op::Remainder) return modulo(a.value, b.value);
    if (is_power(b.range)) return shift_down(Opcode::ShiftRight, a, fixed(std::countr_zero(b.range.ones)), bits);
    if (bits < kWordBits) {
        const Expr result = make(plain, without_sign(a, bits), without_sign(b, bits));
        return b.range.low > (plain == Op::Divide ? 1 : -1) ? result : cut(result, bits);
    }
    if (plain == Op::Divide) return make(plain, a.value, b.value);
    // A negative number stands for itself plus 2^64, which is four times 2^62.
    const Expr excess = make(Op::Multiply, make(Op::Remainder, number(power(kHighestPower)), b.value), number(4));
    return choice(is_negative(a), make(plain, make(Op::Add, modulo(a.value, b.value), excess), b.value),
                  make(plain, a.value, b.value));
}

Expr bitwise(Opcode op, const Integer& a, const Integer& b) {
    const Op word = op == Opcode::And ? Op::BitAnd : op == Opcode::Or ? Op::BitOr : Op::BitXor;
    if (op != Opcode::And && (a.range.ones & b.range.ones) == 0) return make(Op::Add, a.value, b.value);
    if (a.range.single() && !b.range.single()) return bitwise(op, b, a);
    if (!b.range.single()) return make(word, a.value, b.value);
    const std::int64_t mask = b.range.low;
    if (op == Opcode::Xor && mask == -1) return make(Op::Subtract, number(-1), a.value);
    if (op == Opcode::And && (a.range.ones & ~b.range.ones) == 0) return a.value;
    const bool is_low = mask > 0 && mask < power(kHighestPower) && (mask & (mask + 1)) == 0;
    if (op == Opcode::And && is_low) {
        return a.range.low >= 0 ? make(Op::Remainder, a.value, number(mask + 1)) : modulo(a.value, number(mask + 1));
    }
    constexpr int kMostEdges = 5;
    if (std::popcount(b.range.ones ^ (b.range.ones << 1U)) > kMostEdges) return make(word, a.value, b.value);
    try {
        return op == Opcode::And  ? lower::bit_and(a.value, mask)
               : op == Opcode::Or ? lower::bit_or(a.value, mask)
                                  : lower::bit_xor(a.value, mask);
    } catch (const std::overflow_error&) {
        return make(word, a.value, b.value);
    }
}

Expr growth(Opcode op, const Integer& a, const Integer& b, int bits, bool wraps) {
    const bool is_scaling = op == Opcode::ShiftLeft && b.range.single() && b.range.within(0, kHighestPower);
    if (op == Opcode::ShiftLeft && (!is_scaling || (wraps && bits + b.range.low >= kWordBits))) {
        return cut(make(Op::ShiftLeft, a.value, b.value), bits);
    }
    if (op == Opcode::Multiply && wraps) return cut(make(Op::WrappingMultiply, a.value, b.value), bits);
    if (wraps && bits == kWordBits) {
        const Expr term = op == Opcode::Add ? b.value : make(Op::WrappingMultiply, b.value, number(-1));
        return make(Op::WrappingAdd, a.value, term);
    }
    const Op plain = op == Opcode::Add ? Op::Add : op == Opcode::Subtract ? Op::Subtract : Op::Multiply;
    const Expr result = make(plain, a.value, is_scaling ? number(power(b.range.low)) : b.value);
    return wraps ? cut(result, bits) : result;
}

Expr bit_count(Opcode op, const Integer& a, int bits) {
    Expr result = number(op == Opcode::CountOnes ? 0 : bits);
    for (int i = 0; i < bits; ++i) {
        const int bit = op == Opcode::TrailingZeros ? bits - 1 - i : i;
        if ((a.range.ones >> bit & 1U) == 0) continue;
        const Expr is_set = truth(make(Op::BitAnd, a.value, number(wrapped(std::uint64_t{1} << bit, kWordBits))));
        result = op == Opcode::CountOnes ? make(Op::Add, result, is_set) : choice(is_set, number(bits - 1 - i), result);
    }
    return result;
}

Integer clamped(const Integer& a, int bits) { return {a.value, a.range.between(least_of(bits), greatest_of(bits))}; }

}  // namespace

Expr is_divisible(Opcode op, const Integer& a, const Integer& b, int bits) {
    if (bits < kWordBits || is_power(b.range) || (a.range.listed() && b.range.listed())) return boolean(true);
    return make(Op::Not, make(Op::Or, is_negative(b), op == Opcode::UnsignedDivide ? is_negative(a) : boolean(false)));
}

Expr integer_operation(Opcode op, const Integer& left, const Integer& right, int bits, bool is_signed) {
    const Integer a = clamped(left, bits);
    const Integer b = clamped(right, bits);
    const Computed computed = compute(op, a.range, b.range, bits, is_signed);
    if (computed.numbers.empty() || computed.numbers.single())
        return number(computed.numbers.empty() ? 0 : computed.numbers.low);
    if (op == Opcode::Equal) return make(Op::Equal, a.value, b.value);
    if (op == Opcode::Less) return make(Op::Less, a.value, b.value);
    if (op == Opcode::Below) return below(a, b);
    if (bits == 1 && op >= Opcode::And && op <= Opcode::Xor) {
        const Expr x = truth(a.value);
        const Expr y = truth(b.value);
        return op == Opcode::Xor ? make(Op::Not, make(Op::Equal, x, y))
                                 : make(op == Opcode::And ? Op::And : Op::Or, x, y);
    }
    const bool wraps = computed.overflow == Overflow::Wraps;
    const bool is_linear =
        !wraps && (op <= Opcode::Subtract || (op <= Opcode::UnsignedRemainder && b.range.single() && a.range.low >= 0));
    if (!is_linear && b.range.listed() && !b.range.single()) {
        return map_table(as_table(b),
                         [&](std::int64_t each) { return integer_operation(op, a, fixed(each), bits, is_signed); });
    }
    if (!is_linear && a.range.listed() && !a.range.single()) {
        return map_table(as_table(a),
                         [&](std::int64_t each) { return integer_operation(op, fixed(each), b, bits, is_signed); });
    }
    switch (op) {
        case Opcode::SignedDivide: return make(Op::Divide, a.value, b.value);
        case Opcode::SignedRemainder: return make(Op::Remainder, a.value, b.value);
        case Opcode::UnsignedDivide:
        case Opcode::UnsignedRemainder: return unsigned_division(op, a, b, bits);
        case Opcode::And:
        case Opcode::Or:
        case Opcode::Xor: return bitwise(op, a, b);
        case Opcode::ShiftRight:
        case Opcode::SignedShiftRight: return shift_down(op, a, b, bits);
        default: return op >= Opcode::TrailingZeros ? bit_count(op, a, bits) : growth(op, a, b, bits, wraps);
    }
}

Expr integer_resized(Opcode op, const Integer& source, int from, int to) {
    const Integer a = clamped(source, from);
    if (op == Opcode::SignExtend) return from == 1 ? choice(truth(a.value), number(-1), number(0)) : a.value;
    if (a.range.empty() || a.range.within(op == Opcode::Truncate ? least_of(to) : 0, greatest_of(to))) return a.value;
    if (a.range.listed())
        return map_table(as_table(a), [&](std::int64_t each) { return number(resized(op, each, from, to)); });
    return op == Opcode::Truncate ? cut(a.value, to) : without_sign(a, from);
}

}  // namespace smr::compiled
