// Loads and stores. An access with several targets cuts them all alike, so it is the same list of cells in each.
#include <algorithm>
#include <bit>
#include <numeric>

#include "frontend/clang/analysis/analysis.h"
#include "frontend/limits.h"

namespace smr::compiled {

bool Analysis::is_followed(int index) const {
    const Object& object = memory.objects[index];
    return object.kind == Object::Kind::Global ? in_init_ : !object.is_allocated();
}

Reach Analysis::reach(const Target& target, std::int64_t size, std::int64_t alignment) const {
    const Object& object = memory.objects[target.object];
    if (target.tag != 0 || target.offset % std::min<std::int64_t>(alignment, kWordBytes) != 0) return Reach::Tagged;
    if (object.is_client) return Reach::Inside;
    if (target.offset < 0 || target.offset > object.size - size) return Reach::Outside;
    if (object.kind == Object::Kind::Variable && !object.boxed) return Reach::Inside;
    const bool is_mistyped = size < kWordBytes ? memory.declared(target.object, target.offset) == Declared::Pointer
                                               : size == kWordBytes && alignment >= kWordBytes &&
                                                     mistyped_.contains({target.object, target.offset});
    return is_mistyped ? Reach::Mistyped : Reach::Inside;
}

void Analysis::find_mistyped(const std::vector<Target>& targets) {
    const auto has_pointer = [&](const Target& target) {
        return target.tag == 0 && memory.declared(target.object, target.offset) == Declared::Pointer;
    };
    if (targets.size() < 2 || std::ranges::none_of(targets, has_pointer)) return;
    for (const Target& target : targets) {
        const auto is_small = [&](std::int64_t at) {
            return memory.declared(target.object, target.offset + at) == Declared::SmallNumber;
        };
        if (!is_small(0) && !is_small(kWordBytes / 2)) continue;
        if (mistyped_.emplace(target.object, target.offset).second) memory.note(Memory::Change::Reshaped);
    }
}

ValueId Analysis::initial(int object, std::int64_t offset, std::int64_t size) {
    const Global& global = module.globals[memory.objects[object].index];
    if (sources.contains(object)) return values.join(values.pointer(client), values.number(0));
    if (!global.is_defined)
        return values.lost("'" + global.name + "', which is declared and not defined",
                           static_cast<int>(size) * kWordBytes);
    const std::vector<Operand>& all = global.initial.parts;
    auto part = std::partition_point(all.begin(), all.end(),
                                     [&](const Operand& p) { return p.at + bytes_in(p.bits) <= offset; });
    if (part == all.end() || part->at >= offset + size) return values.number(0);
    const std::int64_t start = std::min(offset, part->at);
    Operand around{Operand::Kind::Aggregate};
    std::int64_t end = offset + size;
    for (; part != all.end() && part->at < offset + size; ++part) {
        around.parts.push_back(*part);
        around.parts.back().at -= start;
        end = std::max(end, part->at + bytes_in(part->bits));
    }
    around.bits = static_cast<int>(end - start) * kWordBytes;
    const ValueId value = values.slice(constant(around), end - start, offset - start, size);
    return values[value].parts.empty() ? value : values.scalar(value, static_cast<int>(size) * kWordBytes);
}

ValueId Analysis::first_value(int index) {
    const Cell& cell = memory.cells[index];
    const Object& object = memory.objects[cell.object];
    if (object.kind == Object::Kind::Variable) return values.unset();
    if (object.kind == Object::Kind::Heap) return contents_[cell.object];
    ValueId value = initial(cell.object, cell.offset, cell.size);
    if (memory.dimensions(cell.object, cell.offset).empty()) return value;
    if (module.globals[object.index].initial.parts.empty()) return value;
    for (const auto& [offset, size] : memory.spans(cell.object, 0, object.size)) {
        if (memory.first(cell.object, offset) == cell.offset)
            value = values.join(value, initial(cell.object, offset, size));
    }
    return value;
}

/// The reference holds until the next call.
CellFacts& Analysis::facts_of(int index) {
    cells.resize(memory.cells.size());
    const Cell& cell = memory.cells[index];
    const Object& object = memory.objects[cell.object];
    if (object.kind == Object::Kind::Variable && !object.boxed) return cells[index];
    if (cells[index].all != 0 && object.kind != Object::Kind::Heap) return cells[index];
    ValueId value = first_value(index);
    if (values[value].unset && cell.size == 1) {
        const int type = memory.member(cell.object, cell.offset, 1).type;
        if (type >= 0 && module.types[type].kind == Type::Kind::Bool) value = values.numbers(Numbers::range(0, 1));
    }
    grow(cells[index].all, value);
    return cells[index];
}

void Analysis::grow(ValueId& known, ValueId value) {
    const ValueId joined = values.join(known, value);
    changed_ = changed_ || joined != known;
    known = joined;
}

void Analysis::set_lifetime(State& state, int object, bool alive) {
    for (const auto& [offset, cell] : memory.objects[object].cells) state.erase(cell);
    state.erase(~object);
    if (alive) state.set(~object, values.number(1));
}

std::vector<Part> Analysis::pieces(ValueId address, std::int64_t size, std::int64_t alignment, bool whole) {
    std::vector<Target> targets = values[address].targets;
    std::erase_if(targets, [&](const Target& target) { return reach(target, size, alignment) != Reach::Inside; });
    std::set<std::pair<std::int64_t, std::int64_t>> spans;
    const auto gather = [&] {
        spans.clear();
        for (const Target& target : targets) {
            for (const auto& span : memory.spans(target.object, target.offset, size)) spans.insert(span);
        }
    };
    gather();
    if (whole || spans.empty())
        spans.emplace(0, whole ? size : std::min<std::int64_t>(size, std::gcd(size, kWordBytes)));
    for (std::ptrdiff_t known = -1; known != std::ssize(memory.cells) && !targets.empty();) {
        known = std::ssize(memory.cells);
        for (const Target& target : targets) {
            for (const auto& [offset, length] : spans) memory.cover(target.object, target.offset + offset, length);
        }
        gather();
    }
    std::vector<Part> parts;
    parts.reserve(spans.size());
    for (const auto& [offset, length] : spans) parts.push_back({offset, length});
    return parts;
}

std::vector<int> Analysis::cells_at(const Step& step, ValueId address, const Part& piece, std::int64_t size,
                                    std::int64_t alignment) {
    std::vector<int> found;
    for (const Target& target : values[address].targets) {
        if (reach(target, size, alignment) != Reach::Inside) continue;
        const ValueId* alive = step.state.find(~target.object);
        if (memory.objects[target.object].kind == Object::Kind::Variable &&
            (alive == nullptr || values[*alive].numbers.low != 1)) {
            memory.box(target.object);
        }
        const int cell = memory.cell_at(target.object, target.offset + piece.offset);
        if (cell < 0) continue;
        found.push_back(cell);
        const Abstract& known = values[address];
        if (known.targets.size() > 1 || !known.numbers.empty()) facts_of(cell).is_met = true;
    }
    if (found.size() > 1) accesses.emplace(values.index(address, values.number(piece.offset), 1), piece.size);
    return found;
}

/// Beside an address, what is unset shows only as a number.
void Analysis::note_garbage(int cell, ValueId value) {
    const Abstract& held = values[value];
    const bool may_be_unset = held.unset || (values.has_allocated(held) && !held.numbers.empty());
    if (may_be_unset && memory.objects[memory.cells[cell].object].is_singleton) facts_of(cell).is_garbage = true;
}

ValueId Analysis::read_cell(const State& state, int cell) {
    const int object = memory.cells[cell].object;
    if (!is_followed(object))
        return memory.objects[object].kind == Object::Kind::Global ? facts_of(cell).later : facts_of(cell).all;
    const ValueId* set = state.find(cell);
    const ValueId value = set != nullptr ? *set : first_value(cell);
    note_garbage(cell, value);
    ValueId& all = facts_of(cell).all;
    all = values.join(all, value);
    return value;
}

void Analysis::write_cell(State& state, int cell, ValueId value, bool replaces) {
    const int index = memory.cells[cell].object;
    const Object& object = memory.objects[index];
    if (!values[value].parts.empty())
        value = values.scalar(value, static_cast<int>(memory.cells[cell].size) * kWordBytes);
    for (const Target& target : values[value].targets) {
        const Object::Kind kind = memory.objects[target.object].kind;
        const bool is_shared = object.is_allocated() || object.kind == Object::Kind::Global;
        if ((kind == Object::Kind::ThreadLocal && is_shared) ||
            (kind == Object::Kind::Variable && (is_shared || object.kind == Object::Kind::ThreadLocal))) {
            memory.box(target.object);
        }
    }
    learn_type(cell, value);
    CellFacts& facts = facts_of(cell);
    if (!is_followed(index)) {
        grow(facts.all, value);
        grow(facts.later, value);
        facts.written_later = true;
        return;
    }
    facts.all = values.join(facts.all, value);
    const ValueId* set = state.find(cell);
    const bool is_alone = replaces && memory.dimensions(index, memory.cells[cell].offset).empty();
    state.set(cell, is_alone ? value : values.join(set != nullptr ? *set : first_value(cell), value));
}

ValueId Analysis::read(const Step& step, ValueId address, std::int64_t size, std::int64_t alignment, bool whole) {
    std::vector<Part> parts = pieces(address, size, alignment, whole);
    for (Part& part : parts) {
        for (const int cell : cells_at(step, address, part, size, alignment)) {
            part.value = values.join(part.value, read_cell(step.state, cell));
        }
    }
    return values.bundle(std::move(parts), size);
}

bool Analysis::write(const Step& step, ValueId address, std::int64_t size, std::int64_t alignment, ValueId value,
                     bool surely) {
    if (value == 0) return false;
    for (const Target& target : values[address].targets) {
        if (reach(target, size, alignment) != Reach::Inside) continue;
        for (const Part& part : values.parts(value, size))
            memory.cover(target.object, target.offset + part.offset, part.size);
    }
    bool possible = false;
    for (const Part& piece : pieces(address, size, alignment, false)) {
        const std::vector<int> found = cells_at(step, address, piece, size, alignment);
        const ValueId part = values.slice(value, size, piece.offset, piece.size);
        for (const int cell : found) write_cell(step.state, cell, part, surely && found.size() == 1);
        possible = possible || !found.empty();
    }
    return possible;
}

bool Analysis::access(const Step& step) {
    const Instruction& instruction = step.instruction;
    const ValueId address = number_operand(step, 0);
    const std::int64_t alignment = instruction.amount;
    const int bits = instruction.op == Opcode::Load ? instruction.bits : instruction.operands[1].bits;
    const std::int64_t size = bytes_in(bits);
    if (size == kWordBytes && alignment >= kWordBytes) find_mistyped(values[address].targets);
    learn_from_access(step);
    if (instruction.op == Opcode::Store) return write(step, address, size, alignment, operand(step, 1));
    const ValueId found = read(step, address, size, alignment);
    if (instruction.op == Opcode::Load || found == 0) return define(step, found);
    ValueId& old = step.frame.facts.read[&instruction];
    old = values.join(old, found, size);
    if (instruction.op == Opcode::Update) {
        const ValueId stored = instruction.operation == Opcode::Copy
                                   ? operand(step, 1)
                                   : values.binary(instruction.operation, values.scalar(old, bits),
                                                   number_operand(step, 1), std::min(bits, kWordBits), false);
        return write(step, address, size, alignment, stored) && define(step, old);
    }
    // Only the cuts of the expected value matter here.
    for (const Part& part : values.parts(operand(step, 1), size)) {
        pieces(values.index(address, values.number(part.offset), 1), part.size, std::gcd(alignment, part.offset), true);
    }
    std::vector<Part> parts = values.parts(old, size);
    parts.push_back({size, 1, values.numbers(Numbers::range(0, 1))});
    return write(step, address, size, alignment, operand(step, 2), false) &&
           define(step, values.bundle(std::move(parts), bytes_in(instruction.bits)));
}

int Analysis::loop_for(const Frame& frame, const Instruction& instruction) {
    const Numbers& length = values[values.scalar(value_of(frame, instruction.operands[2]), kWordBits)].numbers;
    if (length.empty() || (length.single() && length.within(0, limits::kCells))) return -1;
    std::int64_t unit = std::int64_t{1} << std::countr_zero(length.ones | kWordBytes);
    for (const Target& target : values[value_of(frame, instruction.operands[0])].targets) {
        for (const auto& [offset, size] : memory.spans(target.object, target.offset, unit)) unit = std::gcd(unit, size);
    }
    const char* kind = instruction.op == Opcode::Fill ? "fill" : instruction.may_overlap ? "move" : "copy";
    return find_model(module, std::string("smr.") + kind + "." + std::to_string(unit == 2 ? 1 : unit));
}

/// A copy touches only the bytes that some access reads or writes, so padding costs nothing.
bool Analysis::transfer(const Step& step) {
    const Instruction& instruction = step.instruction;
    if (const int loop = loop_for(step.frame, instruction); loop >= 0) {
        std::optional<State> after;
        if (!call_defined(step, loop, 0, after) || !after) return false;
        step.state = std::move(*after);
        return true;
    }
    const Numbers length = values[number_operand(step, 2)].numbers;
    if (length.empty() || length.low == 0) return !length.empty();
    const std::int64_t size = length.low;
    const ValueId to = number_operand(step, 0);
    const ValueId from = number_operand(step, 1);
    std::vector<Part> parts = pieces(to, size, 1, false);
    if (instruction.op == Opcode::Fill) {
        const Numbers byte = resized(Opcode::ZeroExtend, values[from].numbers, kWordBytes, kWordBits);
        for (Part& part : parts) {
            const int bits = static_cast<int>(part.size) * kWordBytes;
            part.value = byte.single() ? values.number(wrapped(~std::uint64_t{0} / 0xFF * byte.low, bits))
                                       : values.lost("a memset with a byte that is not constant", bits);
        }
    } else {
        for (const Target& target : values[from].targets) {
            if (reach(target, size, 1) != Reach::Inside) continue;
            for (const Part& part : parts) memory.cover(target.object, target.offset + part.offset, part.size);
        }
    }
    const ValueId value =
        instruction.op == Opcode::Fill ? values.bundle(parts, size) : read(step, from, size, 1, false);
    // Joining would fill the gaps between the parts.
    std::vector<Part> known = values.parts(step.frame.facts.read[&instruction], size);
    parts = values.parts(value, size);
    for (std::size_t i = 0; i < parts.size() && known.size() == parts.size(); ++i)
        parts[i].value = values.join(known[i].value, parts[i].value);
    return write(step, to, size, 1, step.frame.facts.read[&instruction] = values.bundle(std::move(parts), size));
}

}  // namespace smr::compiled
