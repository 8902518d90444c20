// What a test or an access tells of the variable that its operand was just loaded from. After `if (p)`, a member of
// `*p` is no offset from null, and after `i < 4` the sum `i + 1` does not overflow.
#include <algorithm>

#include "frontend/clang/analysis/analysis.h"

namespace smr::compiled {
namespace {

/// The instruction of this block that defines an operand, looking through copies.
const Instruction* definition(const std::vector<Instruction>& code, std::size_t before, const Operand& operand) {
    if (operand.kind != Operand::Kind::Register) return nullptr;
    while (before-- > 0) {
        if (code[before].result != operand.index) continue;
        const Instruction* earlier =
            code[before].op == Opcode::Copy ? definition(code, before, code[before].operands[0]) : nullptr;
        return earlier != nullptr ? earlier : &code[before];
    }
    return nullptr;
}

std::ptrdiff_t ways_into(const Function& function, int to) {
    std::ptrdiff_t ways = 0;
    for (const Block& block : function.blocks) {
        for (const Instruction& each : block.code) ways += std::count(each.blocks.begin(), each.blocks.end(), to);
    }
    return ways;
}

}  // namespace

void Analysis::narrow(const Step& step, const Operand& operand, ValueId value, State& state) {
    const std::vector<Instruction>& code = step.frame.function->blocks[step.block].code;
    const Instruction* source = definition(code, step.index, operand);
    if (source == nullptr || value == 0 || value == value_of(step.frame, operand)) return;
    std::set<int> overwritten;
    for (std::size_t index = step.index; index-- > 0;) {
        const Instruction& each = code[index];
        const bool stores = each.op == Opcode::Store;
        if (!stores && each.op >= Opcode::Variable && each.op != Opcode::Load) return;
        if (stores || (&each == source && each.op == Opcode::Load)) {
            const Abstract& address = values[value_of(step.frame, each.operands[0])];
            if (!values.is_fixed(address) || address.targets.empty()) return;
            const Target& target = address.targets[0];
            const int cell = memory.cell_at(target.object, target.offset);
            const bool is_plain = cell >= 0 && is_followed(target.object) &&
                                  memory.dimensions(target.object, target.offset).empty() &&
                                  memory.cells[cell].size == bytes_in(stores ? each.operands[1].bits : each.bits);
            if (!is_plain) return;
            const bool holds_it = !stores || definition(code, index, each.operands[1]) == source;
            if (overwritten.insert(cell).second && holds_it) state.set(cell, value);
        }
        if (&each == source) return;
    }
}

void Analysis::learn(const Step& step, const Operand& condition, bool holds, int to, State& state) {
    const std::vector<Instruction>& code = step.frame.function->blocks[step.block].code;
    const Instruction* test = definition(code, step.index, condition);
    if (test == nullptr) return;
    if (test->op == Opcode::ZeroExtend || test->op == Opcode::SignExtend)
        return learn(step, test->operands[0], holds, to, state);
    if (test->op == Opcode::Xor && test->bits == 1 && test->operands[1].kind == Operand::Kind::Number) {
        return learn(step, test->operands[0], holds != (test->operands[1].value == 1), to, state);
    }
    if (!is_comparison(test->op)) return;
    Abstract a = values[value_of(step.frame, test->operands[0])];
    Abstract b = values[value_of(step.frame, test->operands[1])];
    if (a.unset || b.unset || !a.parts.empty() || !b.parts.empty() || !b.targets.empty()) return;
    if (test->op == Opcode::Equal) {
        if (!b.numbers.single()) return;
        a.numbers = holds ? a.numbers.between(b.numbers.low, b.numbers.low) : a.numbers.without(b.numbers.low);
        if (holds) a.targets.clear();
        const ValueId narrowed = values.make(a);
        narrow(step, test->operands[0], narrowed, state);
        if (b.numbers.low == 0) learn(step, test->operands[0], !holds, to, state);
        if (!a.targets.empty() && test->operands[0].kind == Operand::Kind::Register &&
            ways_into(*step.frame.function, to) == 1) {
            step.frame.facts.narrowed[to] = {test->operands[0].index, narrowed};
        }
        return;
    }
    if (!a.targets.empty() || a.numbers.empty() || b.numbers.empty()) return;
    const bool is_unsigned = test->op == Opcode::Below;
    if (is_unsigned && (b.numbers.low < 0 || (!holds && a.numbers.low < 0))) return;
    const Numbers left = a.numbers;
    if (holds) {
        if (b.numbers.high == least_of(kWordBits) || left.low == greatest_of(kWordBits)) return;
        a.numbers = left.between(is_unsigned ? 0 : least_of(kWordBits), b.numbers.high - 1);
        b.numbers = b.numbers.between(left.low + 1, greatest_of(kWordBits));
    } else {
        a.numbers = left.between(b.numbers.low, greatest_of(kWordBits));
        b.numbers = b.numbers.between(least_of(kWordBits), left.high);
    }
    narrow(step, test->operands[0], values.make(a), state);
    narrow(step, test->operands[1], values.make(b), state);
}

/// An access through a number faults, so what comes after it has an address.
void Analysis::learn_from_access(const Step& step) {
    const Abstract& address = values[operand(step, 0)];
    if (address.numbers.empty() || address.targets.empty()) return;
    const std::vector<Instruction>& code = step.frame.function->blocks[step.block].code;
    const Operand* base = step.instruction.operands.data();
    while (const Instruction* source = definition(code, step.index, *base)) {
        if (source->op != Opcode::Index) break;
        base = source->operands.data();
    }
    Abstract pointer = values[value_of(step.frame, *base)];
    pointer.numbers = {};
    if (!pointer.targets.empty()) narrow(step, *base, values.make(pointer), step.state);
}

}  // namespace smr::compiled
