// Each rule holds over the integers, for every value of the operands.
#include "frontend/clang/simplify/expressions.h"

#include <algorithm>
#include <array>
#include <optional>
#include <stdexcept>

#include "frontend/clang/analysis/numbers.h"

namespace smr::compiled {
namespace {

using ir::Expr;
using ir::Op;

bool is_small(std::int64_t value) {
    constexpr std::int64_t kBound = std::int64_t{1} << 61;
    return value > -kBound && value < kBound;
}

/// An expression as a term, if it has one, plus a constant.
std::pair<const Expr*, std::int64_t> split_sum(const Expr& e) {
    if (e.op == Op::Constant && e.type.kind != ir::Kind::Pointer && is_small(e.value)) return {nullptr, e.value};
    const bool is_sum =
        (e.op == Op::Add || e.op == Op::Subtract) && e.operands[1].op == Op::Constant && is_small(e.operands[1].value);
    if (!is_sum) return {&e, 0};
    return {e.operands.data(), e.op == Op::Add ? e.operands[1].value : -e.operands[1].value};
}

std::optional<Expr> exact_quotient(const Expr& e, std::int64_t divisor) {
    if (e.op == Op::Constant) return e.value % divisor == 0 ? std::optional(number(e.value / divisor)) : std::nullopt;
    if (e.op == Op::Multiply) {
        for (const int side : {1, 0}) {
            if (auto part = exact_quotient(e.operands[side], divisor))
                return make(Op::Multiply, e.operands[1 - side], *part);
        }
    }
    if (e.op != Op::Add && e.op != Op::Subtract && e.op != Op::Select) return std::nullopt;
    Expr result = e;
    for (std::size_t i = e.op == Op::Select ? 1 : 0; i < e.operands.size(); ++i) {
        std::optional<Expr> part = exact_quotient(e.operands[i], divisor);
        if (!part) return std::nullopt;
        result.operands[i] = std::move(*part);
    }
    return refolded(std::move(result));
}

Expr plainly(Op op, const Expr& left, const Expr& right) {
    try {
        return lower::apply(op, left, right);
    } catch (const std::overflow_error&) {
        return {op, {ir::Kind::Int}, 0, {left, right}};
    }
}

Expr sum(Op op, const Expr& left, const Expr& right) {
    const auto [a, a_constant] = split_sum(left);
    const auto [b, b_constant] = split_sum(right);
    const std::int64_t constant = op == Op::Add ? a_constant + b_constant : a_constant - b_constant;
    if (b == nullptr && a == nullptr) return number(constant);
    if (op == Op::Subtract && a != nullptr && b != nullptr && *a == *b) return number(constant);
    if (op == Op::Subtract && a == nullptr) return plainly(op, number(constant), *b);
    const Expr term = a == nullptr ? *b : b == nullptr ? *a : plainly(op, *a, *b);
    return constant < 0 ? plainly(Op::Subtract, term, number(-constant)) : plainly(Op::Add, term, number(constant));
}

Expr comparison(Op op, const Expr& left, const Expr& right) {
    if (left.type.kind == ir::Kind::Pointer) {
        const bool both_marked = left.op == Op::Mark && right.op == Op::Mark;
        if (both_marked) return plainly(op, make(Op::Unmark, left.operands[0]), make(Op::Unmark, right.operands[0]));
        const auto is_plain = [](const Expr& e) { return e.op == Op::Unmark || e.op == Op::Constant; };
        if ((left.op == Op::Mark && is_plain(right)) || (right.op == Op::Mark && is_plain(left))) return boolean(false);
        return plainly(op, left, right);
    }
    const auto [a, a_constant] = split_sum(left);
    const auto [b, b_constant] = split_sum(right);
    if (a != nullptr && b != nullptr && *a == *b) return plainly(op, number(a_constant), number(b_constant));
    if (a == nullptr && b != nullptr && op == Op::Equal) return comparison(op, right, left);
    if (a == nullptr) return b != nullptr ? plainly(op, number(a_constant - b_constant), *b) : plainly(op, left, right);
    if (b != nullptr && a_constant != b_constant) return plainly(op, left, right);
    const Expr other = b != nullptr ? *b : number(b_constant - a_constant);
    if (a->op == Op::Multiply && constant_of(a->operands[1]) > 1) {
        if (auto quotient = exact_quotient(other, a->operands[1].value)) return make(op, a->operands[0], *quotient);
    }
    return plainly(op, *a, other);
}

Expr word_operation(Op op, Expr left, Expr right) {
    constexpr std::array kOpcodes{Opcode::And,        Opcode::Or,  Opcode::Xor,     Opcode::ShiftLeft,
                                  Opcode::ShiftRight, Opcode::Add, Opcode::Multiply};
    if (left.op == Op::Constant && right.op == Op::Constant) {
        const Opcode opcode = kOpcodes.at(static_cast<int>(op) - static_cast<int>(Op::BitAnd));
        return number(evaluate(opcode, left.value, right.value, kWordBits).value_or(0));
    }
    return {op, {ir::Kind::Int}, 0, {std::move(left), std::move(right)}};
}

/// The arms of a choice, where its test is known.
Expr given(const Expr& e, const Expr& test, bool holds) {
    if (e == test) return boolean(holds);
    if (e.op == Op::Not && e.operands[0] == test) return boolean(!holds);
    if (e.op != Op::Select) return e;
    if (e.operands[0] == test) return given(e.operands[holds ? 1 : 2], test, holds);
    Expr if_true = given(e.operands[1], test, holds);
    Expr if_false = given(e.operands[2], test, holds);
    if (if_true == e.operands[1] && if_false == e.operands[2]) return e;
    return choice(e.operands[0], std::move(if_true), std::move(if_false));
}

bool is_flag(const Expr& e) {
    return e.type.kind == ir::Kind::Bool ||
           (e.op == Op::Constant && e.type.kind != ir::Kind::Pointer && (e.value == 0 || e.value == 1));
}

}  // namespace

Expr make(Op op, Expr operand) {
    if (op == Op::Not && operand.op == Op::Select && is_table(operand)) {
        return map_table(operand, [](std::int64_t value) { return boolean(value == 0); });
    }
    if (op != Op::Not && operand.op == Op::Select) {
        return choice(operand.operands[0], make(op, operand.operands[1]), make(op, operand.operands[2]));
    }
    return lower::apply(op, std::move(operand));
}

Expr make(Op op, Expr left, Expr right) {
    constexpr int kLargestTables = 96;
    const bool has_choice = left.op == Op::Select || right.op == Op::Select;
    if (has_choice && is_table(left) && is_table(right) && size_of(left) + size_of(right) < kLargestTables) {
        const bool on_left = left.op == Op::Select;
        const Expr& table = on_left ? left : right;
        const auto arm = [&](int i) {
            return on_left ? make(op, table.operands[i], right) : make(op, left, table.operands[i]);
        };
        return choice(table.operands[0], arm(1), arm(2));
    }
    if (ir::is_word_operation(op)) return word_operation(op, std::move(left), std::move(right));
    if (op == Op::Add || op == Op::Subtract) return sum(op, left, right);
    if (op == Op::Equal || op == Op::Less) return comparison(op, left, right);
    if ((op == Op::And || op == Op::Or) && left == right) return left;
    if (op == Op::Multiply && right.op == Op::Constant && left.type.kind == ir::Kind::Bool)
        return choice(left, right, number(0));
    if ((op == Op::Divide || op == Op::Remainder) && constant_of(right) > 1) {
        if (auto quotient = exact_quotient(left, right.value)) return op == Op::Divide ? *quotient : number(0);
        constexpr int kIntBits = 32;
        const bool takes_low_bits = op == Op::Remainder && (std::int64_t{1} << kIntBits) % right.value == 0;
        const Expr* const original = lower::signed_original(left);
        if (takes_low_bits && original != nullptr && left == unsigned_form(*original, kIntBits))
            return modulo(*original, right);
    }
    return plainly(op, left, right);
}

Expr choice(Expr test, Expr if_true, Expr if_false) {
    if (test.op == Op::Constant) return test.value != 0 ? if_true : if_false;
    if (test.op == Op::Not) return choice(test.operands[0], std::move(if_false), std::move(if_true));
    if_true = given(if_true, test, true);
    if_false = given(if_false, test, false);
    if (is_flag(if_true) && is_flag(if_false)) {
        if_true = truth(std::move(if_true));
        if_false = truth(std::move(if_false));
        if (if_true == if_false) return if_true;
        if (if_true.op == Op::Constant)
            return if_true.value != 0 ? make(Op::Or, test, if_false) : make(Op::And, make(Op::Not, test), if_false);
        if (if_false.op == Op::Constant)
            return if_false.value != 0 ? make(Op::Or, make(Op::Not, test), if_true) : make(Op::And, test, if_true);
        if (if_false == make(Op::Not, if_true)) return make(Op::Equal, test, if_true);
    }
    if (test.op == Op::IsMarked) {
        const Expr& pointer = test.operands[0];
        if (if_true == make(Op::Mark, pointer) && if_false == make(Op::Unmark, pointer)) return pointer;
    }
    // A cast to a base class or a member keeps null as it is.
    if (test.op == Op::Equal && test.operands[0] == if_false && test.operands[1] == if_true) return if_false;
    if (if_true.op == Op::Constant && if_false.op == Op::Constant && if_true.value == if_false.value) return if_true;
    return lower::select(std::move(test), std::move(if_true), std::move(if_false));
}

Expr refolded(Expr e) {
    std::vector<Expr>& in = e.operands;
    if (in.size() == 1) return make(e.op, std::move(in[0]));
    if (in.size() == 2) return make(e.op, std::move(in[0]), std::move(in[1]));
    return in.empty() ? e : choice(std::move(in[0]), std::move(in[1]), std::move(in[2]));
}

Expr plus(Expr e, std::int64_t constant) { return constant == 0 ? e : make(Op::Add, std::move(e), number(constant)); }
Expr modulo(const Expr& e, const Expr& modulus) {
    return make(Op::Remainder, make(Op::Add, make(Op::Remainder, e, modulus), modulus), modulus);
}
Expr unsigned_form(const Expr& e, int bits) {
    const std::int64_t size = std::int64_t{1} << bits;
    return choice(make(Op::Less, e, number(0)), plus(make(Op::Remainder, plus(e, 1), number(size)), size - 1), e);
}
Expr equals(Expr e, std::int64_t constant) { return make(Op::Equal, std::move(e), number(constant)); }
Expr is_null(Expr pointer) { return make(Op::Equal, std::move(pointer), null_pointer()); }
Expr truth(Expr e) { return e.type.kind == ir::Kind::Bool ? e : make(Op::Not, equals(std::move(e), 0)); }
Expr as_kind(Expr e, ir::Kind kind) {
    if (kind == ir::Kind::Bool) return truth(std::move(e));
    return e.op == Op::Constant && e.type.kind == ir::Kind::Bool ? number(e.value) : e;
}

bool is_table(const Expr& e) {
    return e.op == Op::Constant || e.type.kind == ir::Kind::Bool ||
           (e.op == Op::Select && is_table(e.operands[1]) && is_table(e.operands[2]));
}

Expr map_table(const Expr& table, const std::function<Expr(std::int64_t)>& leaf) {
    if (table.op == Op::Constant) return leaf(table.value);
    if (table.op != Op::Select) return choice(table, leaf(1), leaf(0));
    return choice(table.operands[0], map_table(table.operands[1], leaf), map_table(table.operands[2], leaf));
}

Expr replaced(const Expr& e, const Expr& part, const Expr& by) {
    if (e == part) return by;
    Expr result{e.op, e.type, e.value};
    for (const Expr& operand : e.operands) result.operands.push_back(replaced(operand, part, by));
    return result.operands == e.operands ? result : refolded(std::move(result));
}

int size_of(const Expr& e) {
    int size = 1;
    for (const Expr& operand : e.operands) size += size_of(operand);
    return size;
}

}  // namespace smr::compiled
