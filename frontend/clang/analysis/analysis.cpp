// The fixed point. A sweep runs every entry once. Sweeps are repeated until shared memory has no new value, and the
// whole is started again as long as it changes a layout.
#include "frontend/clang/analysis/analysis.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "frontend/limits.h"

namespace smr::compiled {

Analysis::Analysis(Module& code, const Entries& roots, const Request& asked)
    : module(code), entries(roots), request(asked), memory(code.types), values(memory) {
    for (int i = 0; i < std::ssize(module.globals); ++i) {
        const Global& global = module.globals[i];
        const Object::Kind kind = global.per_thread ? Object::Kind::ThreadLocal : Object::Kind::Global;
        global_objects.push_back(memory.add({kind, global.name, global.type, global.size, i, global.location}));
    }
    for (int i = 0; i < std::ssize(module.functions); ++i) {
        function_objects_.push_back(memory.add({Object::Kind::Function, module.functions[i].name, -1, 0, i}));
    }
    find_client();
}

void Analysis::run() {
    do {
        ++start_;
        memory.change = Memory::Change::None;
        values.clear();
        cells.clear();
        accesses.clear();
        comparisons.clear();
        retired_at.clear();
        reclaimed_.clear();
        contents_.clear();
        allocations_.clear();
        freed_.clear();
        idle_.reset();
        if (client >= 0) contents_[client] = values.unset();
        for (const bool unset_is_any : {false, true}) {
            values.unset_is_any = unset_is_any;
            for (changed_ = memory.change == Memory::Change::None;
                 changed_ && memory.change != Memory::Change::Reshaped;)
                sweep();
        }
        if (memory.change == Memory::Change::None) find_singletons();
    } while (memory.change != Memory::Change::None);
    std::erase_if(callbacks, [&](const auto& callback) { return !reclaimed_.contains(callback.first); });
    for (const Object& object : memory.objects) {
        for (const auto& [offset, cell] : object.cells) facts_of(cell);
    }
}

void Analysis::sweep() {
    ++sweep_;
    changed_ = false;
    std::optional<State> after;
    in_init_ = true;
    run_entry(entries.init, {}, after);
    in_init_ = false;
    if (!after) return;
    for (const int object : global_objects) {
        if (memory.objects[object].kind != Object::Kind::Global) continue;
        for (const auto& [offset, cell] : memory.objects[object].cells) {
            const ValueId* set = after->find(cell);
            const ValueId value = set != nullptr ? *set : first_value(cell);
            note_garbage(cell, value);
            grow(facts_of(cell).later, value);
        }
    }
    run_entry(entries.init_thread, {}, idle_);
    if (!idle_) return;
    const State idle = *idle_;
    for (const Entry& operation : entries.operations) run_entry(operation, idle, idle_);
    for (const auto& [function, argument] : std::map(reclaimed_)) {
        Frame& frame = callbacks[function];
        frame.function = &module.functions[entries.callback];
        enter(frame, {values.pointer(function), argument}, idle);
        for (const auto* exit : {&frame.facts.returned, &frame.facts.thrown}) {
            if (*exit) merge(idle_, **exit);
        }
    }
    for (const auto* last : {&entries.exit_thread, &entries.teardown}) {
        std::optional<State> ended;
        in_teardown_ = last == &entries.teardown;
        if (*last) run_entry(**last, idle, ended);
    }
    in_teardown_ = false;
    changed_ = changed_ || idle != idle_;
}

ValueId Analysis::parameter(const Entry::Parameter& parameter, int bits) {
    if (parameter.is_node) return values.join(values.pointer(client), values.number(0));
    if (!parameter.origin.empty()) return values.lost(parameter.origin, bits);
    if (parameter.type < 0) return values.numbers(Numbers::any(bits));
    const Type& type = module.types[parameter.type];
    if (type.is_data) return values.numbers(Numbers::range(ir::kMinVal + 1, ir::kMaxVal - 1));
    if (type.kind == Type::Kind::Bool) return values.numbers(Numbers::range(0, 1));
    std::vector<std::int64_t> listed = type.values;
    for (std::int64_t& value : listed) value = wrapped(value, bits);
    return values.numbers(listed.empty() ? Numbers::any(bits) : Numbers::of(std::move(listed)));
}

void Analysis::run_entry(const Entry& entry, const State& state, std::optional<State>& after) {
    Frame& frame = roots[entry.function];
    frame.function = &module.functions[entry.function];
    std::vector<ValueId> arguments;
    arguments.reserve(entry.parameters.size());
    for (std::size_t i = 0; i < entry.parameters.size(); ++i) {
        arguments.push_back(parameter(entry.parameters[i], frame.function->parameters[i].bits));
    }
    enter(frame, arguments, state);
    for (const auto* exit : {&frame.facts.returned, &frame.facts.thrown}) {
        if (*exit) merge(after, **exit);
    }
}

void Analysis::enter(Frame& frame, const std::vector<ValueId>& arguments, const State& state) {
    const Function& function = *frame.function;
    Frame::Facts& facts = frame.facts;
    if (facts.start < 0) {
        for (const Block& block : function.blocks) instructions_ += block.code.size();
    }
    if (facts.start != start_) {
        facts = {std::vector<ValueId>(function.registers), std::vector<std::optional<State>>(function.blocks.size()),
                 std::vector<std::size_t>(function.blocks.size())};
        facts.start = start_;
    }
    if (instructions_ > limits::kCompiledInstructions || work_ > limits::kAnalysisWork) {
        throw InputError(
            fmt::format("{} is too large to read: with its calls inlined, it passes the limit of {} "
                        "instructions, or that of {} steps of analysis",
                        request.source.path, limits::kCompiledInstructions, limits::kAnalysisWork));
    }
    bool is_new = merge(facts.entries[0], state) || facts.sweep != sweep_;
    facts.sweep = sweep_;
    for (std::size_t i = 0; i < function.parameters.size(); ++i) {
        const ValueId given = i < arguments.size() ? arguments[i] : values.unset();
        const ValueId joined = values.join(facts.registers[i], given, bytes_in(function.parameters[i].bits));
        is_new = std::exchange(facts.registers[i], joined) != joined || is_new;
    }
    const bool outer = again_;
    for (again_ = is_new; again_;) {
        again_ = false;
        for (int block = 0; block < std::ssize(function.blocks); ++block) run_block(frame, block);
    }
    again_ = outer;
}

bool Analysis::run_block(Frame& frame, int block) {
    if (!frame.facts.entries[block]) return false;
    State state = *frame.facts.entries[block];
    const std::vector<Instruction>& code = frame.function->blocks[block].code;
    work_ += code.size();
    for (std::size_t index = 0; index < code.size(); ++index) {
        if (!execute({frame, block, index, code[index], state})) return false;
        frame.facts.passed[block] = std::max(frame.facts.passed[block], index + 1);
    }
    return true;
}

bool Analysis::merge(std::optional<State>& into, const State& state) {
    if (!into) {
        into = state;
        return true;
    }
    bool grown = false;
    const auto absent = [&](int key) { return key < 0 ? values.number(0) : first_value(key); };
    std::vector<State::Entry>& own = into->entries;
    auto other = state.entries.begin();
    const auto end = state.entries.end();
    for (auto at = own.begin(); at != own.end() || other != end; ++at) {
        if (at == own.end() || (other != end && other->first < at->first))
            at = own.emplace(at, other->first, absent(other->first));
        const bool in_both = other != end && other->first == at->first;
        const ValueId joined = values.join(at->second, in_both ? (other++)->second : absent(at->first));
        grown = std::exchange(at->second, joined) != joined || grown;
    }
    return grown;
}

bool Analysis::follow(const Step& step, int to, const State& state) {
    Frame::Facts& facts = step.frame.facts;
    bool grown = merge(facts.entries[to], state);
    facts.edges.emplace(step.block, to);
    for (const Instruction& phi : step.frame.function->blocks[to].phis) {
        const auto way = std::find(phi.blocks.begin(), phi.blocks.end(), step.block) - phi.blocks.begin();
        const ValueId joined =
            values.join(facts.registers[phi.result], value_of(step.frame, phi.operands[way]), bytes_in(phi.bits));
        grown = std::exchange(facts.registers[phi.result], joined) != joined || grown;
    }
    again_ = again_ || (grown && to <= step.block);
    return true;
}

bool Analysis::branch(const Step& step) {
    const Instruction& choice = step.instruction;
    const Abstract& value = values[number_operand(step, 0)];
    Numbers others = value.numbers;
    const auto go = [&](int to, bool holds) {
        State state = step.state;
        if (choice.operands[0].bits == 1) learn(step, choice.operands[0], holds, to, state);
        follow(step, to, state);
    };
    for (std::size_t arm = 1; arm < choice.operands.size(); ++arm) {
        if (value.numbers.contains(choice.operands[arm].value)) go(choice.blocks[arm], true);
        others = others.without(choice.operands[arm].value);
    }
    if (!others.empty() || !value.targets.empty()) go(choice.blocks[0], false);
    return !value.numbers.empty() || !value.targets.empty();
}

void Analysis::leave(const Frame& frame, State state, std::optional<State>& exit) {
    for (const auto& [instruction, object] : frame.objects) {
        if (instruction->op == Opcode::Variable) set_lifetime(state, object, false);
    }
    merge(exit, state);
}

bool Analysis::define(const Step& step, ValueId value) {
    if (step.instruction.result < 0) return true;
    ValueId& known = step.frame.facts.registers[step.instruction.result];
    known = values.join(known, value, bytes_in(step.instruction.bits));
    return known != 0;
}

ValueId Analysis::constant(const Operand& operand) {
    switch (operand.kind) {
        case Operand::Kind::Number: return values.number(operand.value);
        case Operand::Kind::Function:
        case Operand::Kind::Global: {
            const bool is_code = operand.kind == Operand::Kind::Function;
            const ValueId address = values.pointer((is_code ? function_objects_ : global_objects)[operand.index]);
            return operand.value == 0 ? address : values.index(address, values.number(operand.value), 1);
        }
        case Operand::Kind::Undefined: return values.unset();
        case Operand::Kind::Aggregate: break;
        default: return values.lost("a constant that is computed from an address", std::min(operand.bits, kWordBits));
    }
    std::vector<Part> parts;
    std::int64_t done = 0;
    const auto zeros = [&](std::int64_t end) {
        while (done < end) {
            parts.push_back({done, std::min(end - done, kWordBytes - done % kWordBytes), values.number(0)});
            done += parts.back().size;
        }
    };
    for (const Operand& part : operand.parts) {
        zeros(part.at);
        parts.push_back({part.at, bytes_in(part.bits), constant(part)});
        done = part.at + bytes_in(part.bits);
    }
    zeros(bytes_in(operand.bits));
    return values.bundle(std::move(parts), done);
}

ValueId Analysis::value_of(const Frame& frame, const Operand& operand) {
    return operand.kind == Operand::Kind::Register ? frame.facts.registers[operand.index] : constant(operand);
}

ValueId Analysis::number_operand(const Step& step, std::size_t index) {
    return values.scalar(operand(step, index), step.instruction.operands[index].bits);
}

ValueId Analysis::calculate(const Step& step) {
    const Instruction& instruction = step.instruction;
    const int bits = instruction.operands[0].bits;
    const std::int64_t size = bytes_in(instruction.bits);
    if (is_binary(instruction.op)) {
        const ValueId a = number_operand(step, 0);
        const ValueId b = number_operand(step, 1);
        if (is_comparison(instruction.op) && !values[a].targets.empty() && !values[b].targets.empty())
            comparisons.emplace(a, b);
        return values.binary(instruction.op, a, b, std::min(bits, kWordBits), instruction.is_signed);
    }
    switch (instruction.op) {
        case Opcode::Copy: return operand(step, 0);
        case Opcode::Extract: return values.slice(operand(step, 0), bytes_in(bits), instruction.amount, size);
        case Opcode::Select: {
            const Numbers& test = values[number_operand(step, 0)].numbers;
            return values.join(test.contains(1) ? operand(step, 1) : 0, test.contains(0) ? operand(step, 2) : 0, size);
        }
        case Opcode::Index: {
            const auto tested = step.frame.facts.narrowed.find(step.block);
            const Operand& base = instruction.operands[0];
            const bool is_tested = tested != step.frame.facts.narrowed.end() && base.kind == Operand::Kind::Register &&
                                   tested->second.first == base.index;
            return values.index(is_tested ? tested->second.second : number_operand(step, 0), number_operand(step, 1),
                                instruction.amount);
        }
        case Opcode::Insert: {
            const std::int64_t end = instruction.amount + bytes_in(instruction.operands[1].bits);
            std::vector<Part> parts;
            const auto add = [&](std::int64_t at, std::int64_t length, ValueId value) {
                for (const Part& part : length > 0 ? values.parts(value, length) : std::vector<Part>{}) {
                    parts.push_back({at + part.offset, part.size, part.value});
                }
            };
            add(0, instruction.amount, values.slice(operand(step, 0), size, 0, instruction.amount));
            add(instruction.amount, end - instruction.amount, operand(step, 1));
            add(end, size - end, values.slice(operand(step, 0), size, end, size - end));
            return values.bundle(std::move(parts), size);
        }
        default:
            if (instruction.op == Opcode::Truncate && instruction.bits > 1 && !values[operand(step, 0)].parts.empty()) {
                return values.slice(operand(step, 0), bytes_in(bits), 0, size);
            }
            return values.resize(instruction.op, number_operand(step, 0), bits, instruction.bits);
    }
}

bool Analysis::execute(const Step& step) {
    const Instruction& instruction = step.instruction;
    Frame& frame = step.frame;
    switch (instruction.op) {
        case Opcode::Opaque: return define(step, values.lost(instruction.text, std::min(instruction.bits, kWordBits)));
        case Opcode::Variable: {
            const auto [entry, added] = frame.objects.try_emplace(&instruction);
            if (added) {
                entry->second =
                    memory.add({Object::Kind::Variable, instruction.text, instruction.type, instruction.amount});
                memory.objects[entry->second].is_open_ended = frame.caller == nullptr;
            }
            set_lifetime(step.state, entry->second, !instruction.is_scoped);
            return define(step, values.pointer(entry->second));
        }
        case Opcode::Start:
        case Opcode::End:
            for (const Target& target : values[operand(step, 0)].targets) {
                set_lifetime(step.state, target.object, instruction.op == Opcode::Start);
            }
            return true;
        case Opcode::Load:
        case Opcode::Store:
        case Opcode::CompareSwap:
        case Opcode::Update: return access(step);
        case Opcode::Fill:
        case Opcode::Move: return transfer(step);
        case Opcode::Fence: return true;
        case Opcode::Call: return call(step);
        case Opcode::Jump: return follow(step, instruction.blocks[0], step.state);
        case Opcode::Switch: return branch(step);
        case Opcode::Return:
            if (!instruction.operands.empty()) {
                frame.facts.result =
                    values.join(frame.facts.result, operand(step, 0), bytes_in(instruction.operands[0].bits));
            }
            leave(frame, step.state, frame.facts.returned);
            return true;
        case Opcode::Resume: leave(frame, step.state, frame.facts.thrown); return true;
        case Opcode::Unsupported:
        case Opcode::Unreachable: return false;
        default: return define(step, calculate(step));
    }
}

}  // namespace smr::compiled
