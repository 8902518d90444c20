// Values in locals. A word may be put in any variable whose shape fits what the analysis found for it, and the parts
// that this shape lacks are dropped.
#include <algorithm>

#include "frontend/clang/lower/lowering.h"

namespace smr::compiled {

using ir::Expr;
using ir::Op;

ir::Type Lowering::pointer_type(const Shape& shape) {
    return {ir::Kind::Pointer, shape.object >= 0 ? struct_of(shape.object) : -1};
}

Home Lowering::make_home(ValueId known, std::int64_t size) {
    Home home;
    for (const Part& part : values_.parts(known, size)) {
        const Shape& shape = placement_.shape(part.value);
        Slot& slot = home.emplace_back(Slot{.known = part.value, .offset = part.offset, .size = part.size});
        if (shape.has_pointer) slot.pointer = add_local(pointer_type(shape));
        if (shape.has_number)
            slot.number = add_local({shape.is_flag && part.size == 1 ? ir::Kind::Bool : ir::Kind::Int});
    }
    return home;
}

Word Lowering::word_in(ValueId known, const std::optional<Expr>& pointer, const std::optional<Expr>& held) {
    const Shape& shape = placement_.shape(known);
    if (shape.fixed >= 0) return {address_of(shape.fixed), number(shape.inside), known};
    Word word{null_pointer(), number(shape.outside), known};
    if (shape.has_pointer && pointer) {
        word.pointer = shape.mark != 0 ? make(Op::Unmark, *pointer) : *pointer;
        word.number = choice(is_null(word.pointer), number(shape.outside), number(shape.inside));
        if (shape.mark != 0) {
            const Expr marked = map_table(word.number, [&](std::int64_t each) {
                return number(evaluate(Opcode::Add, each, shape.mark, kWordBits).value_or(0));
            });
            word.number = choice(make(Op::IsMarked, *pointer), marked, word.number);
        }
    }
    if (shape.has_number && held) word.number = *held;
    return word;
}

Word Lowering::word_in(const Slot& slot) {
    const auto value = [&](int index) { return index >= 0 ? std::optional(local(index)) : std::nullopt; };
    return word_in(slot.known, value(slot.pointer), value(slot.number));
}

std::pair<Expr, Expr> Lowering::shaped(const Word& word, ValueId known) {
    const Shape& shape = placement_.shape(known);
    const Abstract& wanted = values_[known];
    const Expr has_no_address = is_null(word.pointer);
    if (!shape.has_pointer) {
        if (constant_of(has_no_address) == 1 || !shape.has_number) return {null_pointer(), word.number};
        if (wanted.lost >= 0) return {null_pointer(), poison_lost(wanted.lost)};
        // The address is garbage, which as a number need only differ from null.
        return {null_pointer(),
                wanted.unset ? choice(has_no_address, word.number, input({ir::Kind::Int})) : word.number};
    }
    if (values_[word.known].unset && !shape.has_number) {
        const Expr garbage = input(pointer_type(shape));
        if (values_[word.known].numbers.empty()) return {garbage, word.number};
        return {choice(equals(word.number, shape.outside), null_pointer(), garbage), word.number};
    }
    if (shape.mark == 0) return {word.pointer, word.number};
    const auto is_tagged = [&](bool beside_null) {
        const std::int64_t base = beside_null ? shape.outside : shape.inside;
        const Expr given = has_no_address.op == Op::Constant
                               ? word.number
                               : replaced(word.number, has_no_address, boolean(beside_null));
        return equals(given, evaluate(Opcode::Add, base, shape.mark, kWordBits).value_or(0));
    };
    return {
        choice(choice(has_no_address, is_tagged(true), is_tagged(false)), make(Op::Mark, word.pointer), word.pointer),
        word.number};
}

Value Lowering::fetch(const Home& home) {
    Value value;
    for (const Slot& slot : home) value.push_back({slot.offset, slot.size, word_in(slot)});
    return value;
}

void Lowering::assign(const Home& home, const Value& value) {
    for (const Slot& slot : home) {
        if (slot.pointer < 0 && slot.number < 0) continue;
        auto [pointer, held] = shaped(word_at(value, slot.offset, slot.size), slot.known);
        // The number may be a choice on the address that is about to be replaced, and not the other way round.
        if (slot.number >= 0)
            emit(ir::Assign{slot.number, as_kind(std::move(held), program_.locals[slot.number].type.kind)});
        if (slot.pointer >= 0) emit(ir::Assign{slot.pointer, std::move(pointer)});
    }
}

Word Lowering::number_word(Expr value, const Numbers& range) {
    return {null_pointer(), std::move(value), values_.numbers(range)};
}

Integer Lowering::integer_of(const Word& word) { return {word.number, placement_.numbers(values_[word.known])}; }

Word Lowering::word_at(const Value& value, std::int64_t offset, std::int64_t size) {
    const int bits = static_cast<int>(size) * kWordBytes;
    const auto amount = [&](std::int64_t bytes) {
        return number_word(number(bytes * kWordBytes), Numbers::one(bytes * kWordBytes));
    };
    std::optional<Word> packed;
    for (const Piece& piece : value) {
        if (piece.offset == offset && piece.size == size) return piece.word;
        const std::int64_t start = std::max(offset, piece.offset);
        const std::int64_t end = std::min(offset + size, piece.offset + piece.size);
        if (start >= end) continue;
        const Abstract& known = values_[piece.word.known];
        if (!known.targets.empty() || size > kWordBytes) {
            const ValueId lost = values_.lost(
                size > kWordBytes ? "arithmetic on more than 64 bits" : "a part of a pointer's bytes", kWordBits);
            return {null_pointer(), poison_lost(values_[lost].lost), lost};
        }
        if (known.unset && known.numbers.empty() && end - start == size)
            return {null_pointer(), input({ir::Kind::Int}), piece.word.known};
        const int whole = static_cast<int>(std::min<std::int64_t>(piece.size, kWordBytes)) * kWordBytes;
        const int length = static_cast<int>(end - start) * kWordBytes;
        Word part = piece.word;
        part.known = values_.scalar(part.known, whole);
        part = binary(Opcode::SignedShiftRight, part,
                      amount(std::min<std::int64_t>(start - piece.offset, kWordBytes - 1)), whole, false);
        part = resize(Opcode::ZeroExtend, resize(Opcode::Truncate, part, whole, length), length, bits);
        part = binary(Opcode::ShiftLeft, part, amount(start - offset), bits, false);
        packed = packed ? binary(Opcode::Or, *packed, part, bits, false) : part;
    }
    return packed ? *packed : Word{null_pointer(), input({ir::Kind::Int}), values_.unset()};
}

const Home& Lowering::home_of(int reg, int bits) {
    const auto [entry, added] = active_->registers.try_emplace(reg);
    if (added) entry->second = make_home(active_->frame.facts.registers[reg], bytes_in(bits));
    return entry->second;
}

Value Lowering::value_of(const Operand& operand) {
    if (operand.kind == Operand::Kind::Register) return fetch(home_of(operand.index, operand.bits));
    Value value;
    for (const Part& part : values_.parts(analysis_.constant(operand), bytes_in(operand.bits))) {
        const Abstract& known = values_[part.value];
        std::optional<Expr> held;
        if (known.unset) held = input({ir::Kind::Int});
        if (known.lost >= 0) held = poison_lost(known.lost);
        value.push_back({part.offset, part.size, word_in(part.value, std::nullopt, held)});
    }
    return value;
}

Word Lowering::scalar_of(const Operand& operand) {
    Word word = word_at(value_of(operand), 0, bytes_in(operand.bits));
    word.known = values_.scalar(word.known, operand.bits);
    return word;
}

void Lowering::define(const Instruction& instruction, const Value& value) {
    if (instruction.result >= 0) assign(home_of(instruction.result, instruction.bits), value);
}

void Lowering::define(const Instruction& instruction, const Word& word) {
    define(instruction, Value{{0, bytes_in(instruction.bits), word}});
}

}  // namespace smr::compiled
