// Calls: of functions that have a body, of the spec, and of the intrinsics.
#include <algorithm>
#include <utility>

#include "frontend/clang/analysis/analysis.h"
#include "frontend/limits.h"

namespace smr::compiled {

namespace {

/// The letter that converts each argument of a printf, with '*' for a width.
std::string conversions_in(const std::string& format) {
    std::string letters;
    for (std::size_t at = format.find('%'); at < format.size(); at = format.find('%', at + 1)) {
        const std::size_t end = format.find_first_not_of("-+ #'0123456789.*hlLqjzt", at + 1);
        if (end == std::string::npos) break;
        letters.append(std::count(&format[at], &format[end], '*'), '*');
        if (format[end] != '%' && format[end] != 'm') letters += format[end];
        at = end;
    }
    return letters;
}

}  // namespace

std::string Analysis::text_of(ValueId address) {
    const Abstract& pointer = values[address];
    if (!values.is_fixed(pointer) || pointer.targets.empty()) return "";
    const Object& object = memory.objects[pointer.targets[0].object];
    if (object.kind != Object::Kind::Global) return "";
    std::string text;
    for (const Operand& part : module.globals[object.index].initial.parts) {
        if (part.at == pointer.targets[0].offset + std::ssize(text)) text += static_cast<char>(part.value);
    }
    return text;
}

void Analysis::unwind(const Step& step, const State& state) {
    if (step.instruction.blocks.empty()) return leave(step.frame, state, step.frame.facts.thrown);
    follow(step, step.instruction.blocks[0], state);
}

bool Analysis::call_defined(const Step& step, int function, std::size_t first, std::optional<State>& after) {
    int depth = 0;
    int repeats = 0;
    for (const Frame* outer = &step.frame; outer != nullptr; outer = outer->caller, ++depth) {
        repeats += outer->function == &module.functions[function] ? 1 : 0;
    }
    if (repeats >= kRecursionDepth || depth >= limits::kCallDepth) return false;
    std::unique_ptr<Frame>& callee = step.frame.callees[{&step.instruction, function}];
    if (!callee) callee = std::make_unique<Frame>(Frame{&module.functions[function], &step.frame, &step.instruction});
    std::vector<ValueId> arguments;
    for (std::size_t i = first; i < step.instruction.operands.size(); ++i) arguments.push_back(operand(step, i));
    enter(*callee, arguments, step.state);
    if (callee->facts.thrown) unwind(step, *callee->facts.thrown);
    if (!callee->facts.returned) return false;
    merge(after, *callee->facts.returned);
    const bool gives = callee->facts.result != 0;
    return define(step, gives ? callee->facts.result : values.number(0));
}

bool Analysis::call(const Step& step) {
    std::optional<State> after;
    for (const Target& target : values[number_operand(step, 0)].targets) {
        const Object& object = memory.objects[target.object];
        if (object.kind != Object::Kind::Function || target.total() != 0) continue;
        const Meaning& meaning = entries.meanings[object.index];
        if (meaning.builtin == Builtin::Defined) {
            call_defined(step, meaning.function, 1, after);
            continue;
        }
        State state = step.state;
        if (call_builtin({step.frame, step.block, step.index, step.instruction, state}, meaning)) merge(after, state);
    }
    if (after) step.state = std::move(*after);
    return after.has_value();
}

/// A pointer to a node may also point to the head and the tail that lie within its list.
void Analysis::find_sentinels(const std::vector<Target>& targets) {
    for (const Target& target : targets) {
        const auto is_sibling = [&](const Target& other) {
            return other.object == target.object && other.offset != target.offset;
        };
        const auto is_node = [&](const Target& other) {
            return other.object != target.object && memory.objects[other.object].kind == Object::Kind::Heap;
        };
        const bool is_several = target.stride != 0 || std::ranges::any_of(targets, is_sibling);
        if (!is_several || target.stride == kLowestHighBit || std::ranges::none_of(targets, is_node)) continue;
        if (!std::exchange(memory.objects[target.object].holds_sentinels, true)) memory.note(Memory::Change::Reshaped);
    }
}

bool Analysis::retire(ValueId key, ValueId reclaim, ValueId argument) {
    for (const ValueId pointer : {key, argument}) {
        for (const Target& target : values[pointer].targets) memory.box(target.object);
    }
    find_sentinels(values[key].targets);
    if (values[reclaim].targets.empty() || !values[reclaim].numbers.empty()) note_free(argument);
    for (const Target& target : values[key].targets) {
        if (!memory.objects[target.object].holds_sentinels) retired_at[target.object].insert(target.offset);
    }
    Abstract given{.targets = values[argument].targets};
    std::erase_if(given.targets, [&](const Target& target) {
        return target.tag != 0 || memory.objects[target.object].holds_sentinels;
    });
    for (const Target& target : values[reclaim].targets) {
        if (memory.objects[target.object].kind == Object::Kind::Function && !given.targets.empty()) {
            grow(reclaimed_[target.object], values.make(given));
        }
    }
    return !given.targets.empty();
}

std::size_t Analysis::first_argument(Builtin builtin) {
    return builtin == Builtin::SpecCall ? 1 : builtin == Builtin::Call ? 2 : 3;
}

std::vector<std::string> Analysis::call_names(const Frame& frame, const Instruction& call, const Meaning& meaning) {
    if (meaning.builtin == Builtin::SpecCall) return {meaning.call};
    const std::string name = text_of(value_of(frame, call.operands[1]));
    if (meaning.builtin == Builtin::Call) return {name};
    const Numbers slots = values[values.scalar(value_of(frame, call.operands[2]), kWordBits)].numbers;
    std::vector<std::string> names;
    for (const std::int64_t slot : slots.few) names.push_back(name + std::to_string(slot));
    for (int slot = 0; !slots.listed() && request.options.calls.contains(name + std::to_string(slot)); ++slot) {
        names.push_back(name + std::to_string(slot));
    }
    return names;
}

std::vector<Parameter> Analysis::call_parameters(const std::string& name, std::size_t given) const {
    const auto known = request.options.calls.find(name);
    if (known == request.options.calls.end()) return {given, Parameter::Pointer};
    std::vector<Parameter> parameters = known->second;
    if (parameters.size() > given && parameters.back() == Parameter::Handle) parameters.pop_back();
    return parameters;
}

bool Analysis::call_spec(const Step& step, const Meaning& meaning) {
    const std::size_t count = step.instruction.operands.size();
    const std::size_t given = count - first_argument(meaning.builtin);
    ValueId result = 0;
    for (const std::string& name : call_names(step.frame, step.instruction, meaning)) {
        const std::vector<Parameter> parameters = call_parameters(name, given);
        if (parameters.size() > given) return false;
        if (name == "retire" && !parameters.empty()) {
            const ValueId node = number_operand(step, count - parameters.size());
            retire(node, 0, node);
        }
        for (std::size_t i = 0; i < parameters.size(); ++i) {
            const ValueId argument = number_operand(step, count - parameters.size() + i);
            if (parameters[i] == Parameter::Source)
                result = values.join(result, read(step, argument, kWordBytes, kWordBytes));
            for (const Target& target : values[parameters[i] == Parameter::Source ? result : argument].targets) {
                memory.box(target.object);
            }
        }
        if (std::count(parameters.begin(), parameters.end(), Parameter::Source) == 0)
            result = values.join(result, values.number(0));
    }
    step.frame.facts.read[&step.instruction] = values.join(step.frame.facts.read[&step.instruction], result);
    return define(step, result);
}

/// A set's cell holds its elements. Null is always among them, so that the cell has a value.
bool Analysis::call_on_set(const Step& step, Builtin builtin) {
    const auto elements = [&](std::size_t index) {
        const ValueId address = number_operand(step, index);
        const ValueId found = values.join(read(step, address, kWordBytes, kWordBytes), values.number(0));
        for (const int cell : cells_at(step, address, {0, kWordBytes}, kWordBytes, kWordBytes))
            memory.cells[cell].is_set = true;
        Abstract set = values[found];
        set.unset = false;
        return values.make(std::move(set));
    };
    ValueId held = elements(1);
    const bool has_element =
        builtin == Builtin::SetAdd || builtin == Builtin::SetRemove || builtin == Builtin::SetContains;
    if (has_element) {
        for (const Target& target : values[number_operand(step, 2)].targets) memory.box(target.object);
        if (!values[held].targets.empty()) comparisons.emplace(held, number_operand(step, 2));
    }
    if (builtin == Builtin::SetAdd) held = values.join(held, number_operand(step, 2));
    if (builtin == Builtin::SetClear) held = values.number(0);
    if (builtin == Builtin::SetCopy) held = elements(2);
    if (builtin == Builtin::SetTake && !write(step, number_operand(step, 2), kWordBytes, kWordBytes, held, false))
        return false;
    return write(step, number_operand(step, 1), kWordBytes, kWordBytes, held) &&
           define(step, values.numbers(Numbers::range(0, 1)));
}

bool Analysis::call_builtin(const Step& step, const Meaning& meaning) {
    constexpr std::int64_t kLockBytes = 4;
    const ValueId either = values.numbers(Numbers::range(0, 1));
    switch (meaning.builtin) {
        case Builtin::SpecCall:
        case Builtin::Call:
        case Builtin::CallSlot: return call_spec(step, meaning);
        case Builtin::Retire: return retire(number_operand(step, 1), number_operand(step, 2), number_operand(step, 3));
        case Builtin::RetireIn:
            for (const Target& target : values[number_operand(step, 1)].targets) memory.box(target.object);
            return retire(number_operand(step, 2), number_operand(step, 3), number_operand(step, 4));
        case Builtin::IsPrivate: {
            const std::vector<Target>& targets = values[number_operand(step, 1)].targets;
            const bool is_private = std::all_of(targets.begin(), targets.end(), [&](const Target& target) {
                return is_followed(target.object) && memory.objects[target.object].kind != Object::Kind::Global;
            });
            // The answer must be one constant, so the analysis starts again when it turns out to be no.
            const ValueId answer =
                values.number(is_private && !shared_questions_.contains({&step.frame, &step.instruction}) ? 1 : 0);
            if (!is_private && shared_questions_.emplace(&step.frame, &step.instruction).second)
                memory.note(Memory::Change::Grown);
            return define(step, answer);
        }
        case Builtin::IsText: {
            const std::string letters = conversions_in(text_of(operand(step, 1)));
            const auto index = static_cast<std::size_t>(values[number_operand(step, 2)].numbers.low);
            return define(step, values.number(index < letters.size() && letters[index] == 's' ? 1 : 0));
        }
        case Builtin::Assume:
        case Builtin::Wait:
        case Builtin::Check:
        case Builtin::Limit: {
            learn(step, step.instruction.operands[1], true, -1, step.state);
            return !values[number_operand(step, 1)].numbers.without(0).empty();
        }
        case Builtin::Choice: return define(step, either);
        case Builtin::Any: return define(step, values.numbers(Numbers::any(step.instruction.bits)));
        case Builtin::Lock:
        case Builtin::TryLock:
        case Builtin::Unlock: {
            const ValueId address = number_operand(step, 1);
            ValueId& old = step.frame.facts.read[&step.instruction];
            old = values.join(old, read(step, address, kLockBytes, kLockBytes), kLockBytes);
            for (const int cell : cells_at(step, address, {0, kLockBytes}, kLockBytes, kLockBytes))
                memory.cells[cell].is_lock = true;
            return write(step, address, kLockBytes, kLockBytes, either) && define(step, either);
        }
        case Builtin::Allocate: return define(step, allocate(step));
        case Builtin::Free: note_free(number_operand(step, 1)); return true;

        case Builtin::AtomicBegin:
        case Builtin::AtomicEnd:
        case Builtin::Assumption: return true;
        case Builtin::Throw: unwind(step, step.state); return false;
        case Builtin::Defined:
        case Builtin::Undefined:
        case Builtin::Refuse: return false;
        default: return call_on_set(step, meaning.builtin);
    }
}

}  // namespace smr::compiled
