// Operators on words that may be addresses.
#include <algorithm>
#include <array>
#include <bit>

#include "frontend/clang/lower/lowering.h"

namespace smr::compiled {

using ir::Expr;
using ir::Op;

/// Where the addresses are equal and the numbers only tell of the marks, the marked addresses are compared.
Expr Lowering::are_equal(const Word& a, const Word& b) {
    if (a.pointer.op == Op::Constant && b.pointer.op != Op::Constant) return are_equal(b, a);
    const Expr same_address = make(Op::Equal, a.pointer, b.pointer);
    const Expr same_number =
        make(Op::Equal, a.pointer.op == Op::Constant ? a.number : replaced(a.number, a.pointer, b.pointer), b.number);
    const auto forms = [](const Expr& plain) {
        std::vector<std::pair<Expr, Expr>> all{{plain, boolean(false)}, {make(Op::Mark, plain), boolean(true)}};
        if (plain.op == Op::Unmark) all.emplace_back(plain.operands[0], make(Op::IsMarked, plain.operands[0]));
        return all;
    };
    if (same_number.op != Op::Constant) {
        for (const auto& [x, x_marked] : forms(a.pointer)) {
            for (const auto& [y, y_marked] : forms(b.pointer)) {
                if (same_number == make(Op::Equal, x_marked, y_marked)) return make(Op::Equal, x, y);
            }
        }
    }
    return make(Op::And, same_address, same_number);
}

/// Whether a word is a number, as opposed to an address. One that is not allocated is known by its range.
Expr Lowering::is_number(const Word& word) {
    const Abstract& known = values_[word.known];
    if (known.targets.empty() || known.numbers.empty()) return boolean(known.targets.empty());
    if (values_.has_allocated(known)) return is_null(word.pointer);
    Expr result = boolean(true);
    for (const Target& target : known.targets)
        result = make(Op::And, result, make(Op::Not, lies_in(word, target.object)));
    return result;
}

Expr Lowering::lies_in(const Word& word, int object) {
    const std::int64_t start = placement_.origin({object});
    return make(Op::And, make(Op::Not, make(Op::Less, word.number, number(start))),
                make(Op::Less, word.number, number(start + memory_.objects[object].size + kTagsBelow)));
}

/// Either of two objects may lie first. An address is above the first page, and below a negative number taken as
/// unsigned, which is what a test for an error code in a pointer relies on.
Expr Lowering::lies_before(Opcode op, const Word& a, const Word& b) {
    constexpr std::int64_t kPage = 4096;
    Expr either = input({ir::Kind::Bool});
    const auto is_under_address = [&](const Word& word) {
        const Expr is_small = choice(make(Op::Less, word.number, number(kPage)), boolean(true), either);
        return choice(make(Op::Less, word.number, number(0)), boolean(op == Opcode::Less), is_small);
    };
    Expr same_object = make(Op::And, make(Op::Equal, a.pointer, b.pointer), make(Op::Not, is_null(a.pointer)));
    for (const Target& target : values_[a.known].targets) {
        if (memory_.objects[target.object].is_allocated()) continue;
        same_object = make(Op::Or, same_object, make(Op::And, lies_in(a, target.object), lies_in(b, target.object)));
    }
    const bool has_high_tags = std::ranges::any_of(std::array{&a, &b}, [&](const Word* word) {
        return std::ranges::any_of(values_[word->known].targets, [](const Target& target) {
            return target.tag < 0 || target.tag >= kLowestHighBit || target.stride == kLowestHighBit;
        });
    });
    if (has_high_tags) return either;
    const Expr as_numbers = integer_operation(op, integer_of(a), integer_of(b), kWordBits, false);
    return choice(is_number(a), choice(is_number(b), as_numbers, is_under_address(a)),
                  choice(is_number(b), make(Op::Not, is_under_address(b)),
                         choice(same_object, make(Op::Less, a.number, b.number), either)));
}

/// An operand of an operation that would need its address. A word that is either a number or a pointer is fine in the
/// runs in which it is a number.
Word Lowering::mangled(const Word& word, ValueId result) {
    const Abstract& known = values_[word.known];
    if (known.targets.empty()) return word;
    if (!values_.has_allocated(known) || known.numbers.empty() || known.numbers.listed()) {
        return number_word(poison_lost(values_[result].lost), Numbers::any(kWordBits));
    }
    check(is_null(word.pointer), ir::Fault::BeyondLimit);
    return number_word(word.number, known.numbers);
}

/// A bit operation on a pointer. It works on the distance from the object's start, which is never negative.
Word Lowering::with_address(Opcode op, const Word& pointer, const Word& other, ValueId result) {
    const Integer operand = integer_of(other);
    const Integer word = integer_of(pointer);
    const bool keeps = effect_on_address(op, operand.range) == AddressEffect::Kept;
    const Expr beside_null = integer_operation(op, word, operand, kWordBits, false);
    std::uint64_t used = op == Opcode::UnsignedRemainder ? operand.range.high - 1
                         : op == Opcode::ShiftRight      ? kLowestHighBit
                                                         : operand.range.ones;
    if (op == Opcode::And && keeps) {
        used = 0;
        for (const std::int64_t mask : operand.range.few) used |= ~mask;
    }
    const auto grain = static_cast<std::int64_t>(std::bit_ceil((used & (kTagsBelow - 1)) + 1));
    std::set<std::int64_t> phases;
    bool needs_base = false;
    for (const Target& target : values_[pointer.known].targets) {
        if (!memory_.objects[target.object].is_allocated()) continue;
        const std::int64_t anchor = placement_.anchor(target.object);
        phases.insert(anchor & (grain - 1));
        needs_base = needs_base || (anchor & (grain - 1)) != 0 || (used >= kTagsBelow && target.offset < anchor);
    }
    if (phases.size() > 1)
        return {pointer.pointer, poison("a mask on pointers to members that are aligned differently is not supported"),
                result};
    Expr beside_address = beside_null;
    if (needs_base) {
        const std::int64_t base = kSomeAddress + *phases.begin();
        const Integer shift{number(base), Numbers::one(base)};
        const Integer whole{integer_operation(Opcode::Add, word, shift, kWordBits, true),
                            compute(Opcode::Add, word.range, shift.range, kWordBits, true).numbers};
        beside_address = integer_operation(op, whole, operand, kWordBits, false);
        const Integer after{beside_address, compute(op, whole.range, operand.range, kWordBits, false).numbers};
        if (keeps) beside_address = integer_operation(Opcode::Subtract, after, shift, kWordBits, true);
    }
    return {keeps ? pointer.pointer : null_pointer(), choice(is_null(pointer.pointer), beside_null, beside_address),
            result};
}

Word Lowering::binary(Opcode op, Word a, Word b, int bits, bool is_signed) {
    const ValueId result = values_.binary(op, a.known, b.known, bits, is_signed);
    if (values_[result].lost >= 0) {
        a = mangled(a, result);
        b = mangled(b, result);
    }
    const bool a_points = !values_[a.known].targets.empty();
    const bool b_points = !values_[b.known].targets.empty();
    if (op == Opcode::Equal) return {null_pointer(), are_equal(a, b), result};
    if (is_comparison(op) && (a_points || b_points)) return {null_pointer(), lies_before(op, a, b), result};
    if (b_points && !a_points) return binary(op, b, a, bits, is_signed);
    if (b_points) check(make(Op::Equal, a.pointer, b.pointer), ir::Fault::BeyondLimit);
    if (a_points && op > Opcode::Subtract) return with_address(op, a, b, result);
    const Integer x = integer_of(a);
    const Integer y = integer_of(b);
    if (op >= Opcode::SignedDivide && op <= Opcode::UnsignedRemainder) {
        if (y.range.contains(0)) check(truth(y.value), ir::Fault::Assertion);
        if (op == Opcode::UnsignedDivide || op == Opcode::UnsignedRemainder)
            check(is_divisible(op, x, y, bits), ir::Fault::BeyondLimit);
    }
    if (!a_points && compute(op, x.range, y.range, bits, is_signed).overflow == Overflow::Assumed && !in_binding_) {
        assume("overflow", "this integer does not overflow");
    }
    return {a_points && !b_points ? a.pointer : null_pointer(),
            integer_operation(op, x, y, bits, is_signed || a_points), result};
}

Word Lowering::resize(Opcode op, const Word& word, int from, int to) {
    if (from == to) return word;
    const ValueId result = values_.resize(op, word.known, from, to);
    if (to > kWordBits) return {null_pointer(), poison("arithmetic on more than 64 bits is not supported"), result};
    return {null_pointer(), integer_resized(op, integer_of(mangled(word, result)), std::min(from, kWordBits), to),
            result};
}

void Lowering::calculate(const Instruction& instruction) {
    const std::vector<Operand>& in = instruction.operands;
    const ValueId result = active_->frame.facts.registers[instruction.result];
    const bool divides = instruction.op >= Opcode::SignedDivide && instruction.op <= Opcode::UnsignedRemainder;
    const bool may_check = divides || instruction.op <= Opcode::Multiply;
    if (!may_check && values_.is_fixed(values_[result])) return;
    if (is_binary(instruction.op)) {
        return define(instruction, binary(instruction.op, scalar_of(in[0]), scalar_of(in[1]),
                                          std::min(in[0].bits, kWordBits), instruction.is_signed));
    }
    switch (instruction.op) {
        case Opcode::Copy: return define(instruction, value_of(in[0]));
        case Opcode::Select:
            return when(
                truth(scalar_of(in[0]).number), [&] { define(instruction, value_of(in[1])); },
                [&] { define(instruction, value_of(in[2])); });
        case Opcode::Index: {
            Word base = scalar_of(in[0]);
            Word index = scalar_of(in[1]);
            if (values_[result].lost >= 0) {
                base = mangled(base, result);
                index = mangled(index, result);
            }
            const Integer scale{number(instruction.amount), Numbers::one(instruction.amount)};
            const Integer steps = integer_of(index);
            const Integer bytes{integer_operation(Opcode::Multiply, steps, scale, kWordBits, true),
                                compute(Opcode::Multiply, steps.range, scale.range, kWordBits, true).numbers};
            return define(instruction,
                          Word{values_[index.known].targets.empty() ? base.pointer : index.pointer,
                               integer_operation(Opcode::Add, integer_of(base), bytes, kWordBits, true), result});
        }
        case Opcode::Extract: {
            Value value = value_of(in[0]);
            for (Piece& piece : value) piece.offset -= instruction.amount;
            return define(instruction, value);
        }
        case Opcode::Insert: {
            const Value around = value_of(in[0]);
            const Value inserted = value_of(in[1]);
            for (const Slot& slot : home_of(instruction.result, instruction.bits)) {
                const std::int64_t within = slot.offset - instruction.amount;
                const bool is_new = within >= 0 && within < bytes_in(in[1].bits);
                assign({slot},
                       {{slot.offset, slot.size,
                         is_new ? word_at(inserted, within, slot.size) : word_at(around, slot.offset, slot.size)}});
            }
            return;
        }
        default: {
            const Value value = value_of(in[0]);
            if (instruction.op == Opcode::Truncate && instruction.bits > 1 && value.size() > 1)
                return define(instruction, value);
            return define(instruction, resize(instruction.op, scalar_of(in[0]), in[0].bits, instruction.bits));
        }
    }
}

}  // namespace smr::compiled
