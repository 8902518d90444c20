// Constant folding, and bit operations as arithmetic.
#include "frontend/fold.h"

#include <stdexcept>
#include <utility>

namespace smr::lower {
namespace {

using ir::Op;

[[noreturn]] void overflow() { throw std::overflow_error("this constant does not fit in 64 bits"); }

template <class... Operands>
ir::Expr node(Op op, ir::Type type, Operands... operands) {
    ir::Expr e{op, type};
    (e.operands.push_back(std::move(operands)), ...);
    return e;
}

std::int64_t compute(Op op, std::int64_t a, std::int64_t b) {
    std::int64_t result = 0;
    if (op == Op::Divide && b == -1) return compute(Op::Subtract, 0, a);
    if (op == Op::Divide) return a / b;
    if (op == Op::Remainder) return b == -1 ? 0 : a % b;
    if (op == Op::Add && __builtin_add_overflow(a, b, &result)) overflow();
    if (op == Op::Subtract && __builtin_sub_overflow(a, b, &result)) overflow();
    if (op == Op::Multiply && __builtin_mul_overflow(a, b, &result)) overflow();
    return result;
}

ir::Expr arithmetic(Op op, ir::Expr left, ir::Expr right) {
    const auto a = constant_of(left);
    const auto b = constant_of(right);
    const bool additive = op == Op::Add || op == Op::Subtract;
    const bool divides = op == Op::Divide || op == Op::Remainder;
    if (a && b && !(divides && *b == 0)) return number(compute(op, *a, *b));
    if (op != Op::Remainder && b == (additive ? 0 : 1)) return left;
    if ((op == Op::Add && a == 0) || (op == Op::Multiply && a == 1)) return right;
    if ((op == Op::Multiply && (a == 0 || b == 0)) || (op == Op::Remainder && b == 1)) return number(0);
    return node(op, {ir::Kind::Int}, std::move(left), std::move(right));
}

ir::Expr equality(ir::Expr left, ir::Expr right) {
    const auto a = constant_of(left);
    const auto b = constant_of(right);
    if (a && b) return boolean(*a == *b);
    if (left == right) return boolean(true);
    if (a) return equality(std::move(right), std::move(left));
    if (b && left.type.kind == ir::Kind::Bool) {
        if (*b == 1) return left;
        return *b == 0 ? apply(Op::Not, std::move(left)) : boolean(false);
    }
    return node(Op::Equal, {ir::Kind::Bool}, std::move(left), std::move(right));
}

std::int64_t power_of_two(std::int64_t bits) {
    constexpr int kHighestBit = 62;
    if (bits > kHighestBit) overflow();
    return std::int64_t{1} << bits;
}

/// The lowest bits of `e`. C's remainder has the sign of `e`, so it is taken twice.
ir::Expr low_bits(const ir::Expr& e, std::int64_t bits) {
    const ir::Expr modulus = number(power_of_two(bits));
    return apply(Op::Remainder, apply(Op::Add, apply(Op::Remainder, e, modulus), modulus), modulus);
}

}  // namespace

ir::Expr number(std::int64_t value) { return {Op::Constant, {ir::Kind::Int}, value}; }
ir::Expr boolean(bool value) { return {Op::Constant, {ir::Kind::Bool}, value ? 1 : 0}; }
ir::Expr null_pointer() { return {Op::Constant, {ir::Kind::Pointer}, 0}; }
ir::Expr zero_of(ir::Type type) { return {Op::Constant, {type.kind}, 0}; }

std::optional<std::int64_t> constant_of(const ir::Expr& e) {
    if (e.op != Op::Constant) return std::nullopt;
    return e.value;
}

ir::Expr apply(Op op, ir::Expr operand) {
    if (op == Op::Not) {
        if (operand.op == Op::Constant) return boolean(operand.value == 0);
        if (operand.op == Op::Not) return std::move(operand.operands[0]);
        return node(op, {ir::Kind::Bool}, std::move(operand));
    }
    const bool remarked = operand.op == Op::Mark || operand.op == Op::Unmark;
    if (op == Op::IsMarked) {
        if (remarked || operand.op == Op::Constant) return boolean(operand.op == Op::Mark);
        return node(op, {ir::Kind::Bool}, std::move(operand));
    }
    if (remarked) return apply(op, std::move(operand.operands[0]));
    if (op == Op::Unmark && operand.op == Op::Constant) return operand;
    const ir::Type type = operand.type;
    return node(op, type, std::move(operand));
}

ir::Expr apply(Op op, ir::Expr left, ir::Expr right) {
    if (op == Op::Equal) return equality(std::move(left), std::move(right));
    if (op != Op::And && op != Op::Or && op != Op::Less) return arithmetic(op, std::move(left), std::move(right));
    const auto a = constant_of(left);
    const auto b = constant_of(right);
    if (op == Op::Less && a && b) return boolean(*a < *b);
    if (op != Op::Less && a) return (*a != 0) == (op == Op::And) ? std::move(right) : std::move(left);
    if (op != Op::Less && b) return (*b != 0) == (op == Op::And) ? std::move(left) : std::move(right);
    return node(op, {ir::Kind::Bool}, std::move(left), std::move(right));
}

ir::Expr select(ir::Expr test, ir::Expr if_true, ir::Expr if_false) {
    if (test.op == Op::Constant) return test.value != 0 ? std::move(if_true) : std::move(if_false);
    if (if_true == if_false) return if_true;
    ir::Type type = if_true.type;
    if (type.kind != if_false.type.kind) type.kind = ir::Kind::Int;
    if (type.pointee < 0) type.pointee = if_false.type.pointee;
    return node(Op::Select, type, std::move(test), std::move(if_true), std::move(if_false));
}

ir::Expr is_nonzero(ir::Expr e) {
    ir::Expr zero = zero_of(e.type);
    return apply(Op::Not, apply(Op::Equal, std::move(e), std::move(zero)));
}

ir::Expr bit_and(const ir::Expr& e, std::int64_t mask) {
    if (e.op == Op::Constant) return number(e.value & mask);
    if (mask < 0) return apply(Op::Subtract, e, bit_and(e, ~mask));
    ir::Expr sum = number(0);
    for (int low = 0; mask >> low != 0; ++low) {
        if ((mask >> low & 1) == 0) continue;
        int high = low;
        while ((mask >> high & 1) != 0) ++high;
        sum = apply(Op::Add, std::move(sum), apply(Op::Subtract, low_bits(e, high), low_bits(e, low)));
        low = high - 1;
    }
    return sum;
}

ir::Expr bit_or(const ir::Expr& e, std::int64_t mask) { return apply(Op::Add, bit_and(e, ~mask), number(mask)); }

ir::Expr bit_xor(const ir::Expr& e, std::int64_t mask) {
    return apply(Op::Subtract, bit_or(e, mask), bit_and(e, mask));
}

ir::Expr shift_left(ir::Expr e, std::int64_t bits) {
    return apply(Op::Multiply, std::move(e), number(power_of_two(bits)));
}

ir::Expr shift_right(const ir::Expr& e, std::int64_t bits) {
    return apply(Op::Divide, apply(Op::Subtract, e, low_bits(e, bits)), number(power_of_two(bits)));
}

const ir::Expr* signed_original(const ir::Expr& e) {
    if (e.op != ir::Op::Select || e.operands[0].op != ir::Op::Less || e.operands[1].op != ir::Op::Add) return nullptr;
    return constant_of(e.operands[1].operands[1]) == 2 * ir::kMaxVal + 1 ? &e.operands[2] : nullptr;
}

}  // namespace smr::lower
