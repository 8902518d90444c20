// Blocks, branches and calls. Only what the analysis reached is written.
#include <algorithm>
#include <utility>

#include "frontend/clang/lower/lowering.h"

namespace smr::compiled {

using ir::Expr;

void Lowering::lower_frame(Activation& activation) {
    Activation* const caller = std::exchange(active_, &activation);
    const Frame& frame = activation.frame;
    const Function& function = *frame.function;
    const bool outer_binding = in_binding_;
    in_binding_ = function.location.file >= 0 && compiled_.is_binding[function.location.file];
    for (std::size_t block = 0; block < function.blocks.size(); ++block)
        activation.labels.push_back(frame.facts.entries[block] ? label() : -1);
    for (activation.block = 0; activation.block < std::ssize(function.blocks); ++activation.block) {
        if (activation.labels[activation.block] < 0) continue;
        bind(activation.labels[activation.block]);
        const std::vector<Instruction>& code = function.blocks[activation.block].code;
        const std::size_t count = std::min(code.size(), frame.facts.passed[activation.block] + 1);
        for (std::size_t index = 0; index < count && block_ >= 0; ++index) {
            position_ = position_of(code[index].location);
            lower_in_order(code[index]);
        }
        // The instruction at which the analysis stopped has faulted, blocked or thrown.
        fail(ir::Fault::BeyondLimit);
    }
    in_binding_ = outer_binding;
    active_ = caller;
}

/// The phis of a block all read their operands before any is set.
void Lowering::edge(int to) {
    const int from = active_->block;
    if (block_ < 0) return;
    if (!active_->frame.facts.edges.contains({from, to})) {
        emit(ir::Assume{boolean(false)});
        return emit(ir::Return{});
    }
    const std::vector<Instruction>& phis = active_->frame.function->blocks[to].phis;
    std::vector<Home> held;
    for (const Instruction& phi : phis) {
        const auto way = std::find(phi.blocks.begin(), phi.blocks.end(), from) - phi.blocks.begin();
        assign(held.emplace_back(make_home(active_->frame.facts.registers[phi.result], bytes_in(phi.bits))),
               value_of(phi.operands[way]));
    }
    for (std::size_t i = 0; i < phis.size(); ++i) define(phis[i], fetch(held[i]));
    jump(active_->labels[to]);
}

void Lowering::leave(int label) {
    for (const Instruction& variable : active_->frame.function->blocks[0].code) {
        const auto found = active_->frame.objects.find(&variable);
        if (variable.op != Opcode::Variable || variable.is_scoped || found == active_->frame.objects.end()) continue;
        if (memory_.objects[found->second].boxed) emit(ir::Free{local(home_of(variable.result, kWordBits)[0].pointer)});
    }
    jump(label);
}

void Lowering::unwind(const Instruction& call) {
    if (block_ < 0) return;
    if (call.blocks.empty()) return leave(active_->thrown);
    edge(call.blocks[0]);
}

void Lowering::lower_switch(const Instruction& instruction) {
    const Word word = scalar_of(instruction.operands[0]);
    const Abstract& known = values_[word.known];
    Numbers others = known.numbers;
    for (std::size_t arm = 1; arm < instruction.operands.size(); ++arm) {
        const std::int64_t value = instruction.operands[arm].value;
        if (!known.numbers.contains(value)) continue;
        others = others.without(value);
        const bool is_last = others.empty() && known.targets.empty();
        when(
            is_last ? boolean(true) : are_equal(word, {.number = number(value)}),
            [&] { edge(instruction.blocks[arm]); }, [] {});
    }
    edge(instruction.blocks[0]);
}

void Lowering::inline_call(const Instruction& call, int function, std::size_t first, const std::string& api_call) {
    const auto found = active_->frame.callees.find({&call, function});
    if (found == active_->frame.callees.end() || !analysis_.is_current(*found->second))
        return fail(ir::Fault::BeyondLimit);
    const Frame& frame = *found->second;
    const Function& callee = *frame.function;
    const Home none;
    Activation activation{frame,
                          position_,
                          position_.call,
                          active_->in_api || !api_call.empty(),
                          call.result >= 0 && frame.facts.result != 0 ? &home_of(call.result, call.bits) : &none,
                          label(),
                          label()};
    if (!is_plumbing(callee.location.file) && !active_->frame.function->symbol.empty()) {
        activation.site = static_cast<int>(program_.call_sites.size());
        program_.call_sites.push_back({callee.name, position_});
    }
    const bool is_event = !api_call.empty() && !active_->in_api;
    std::vector<Expr> arguments;
    for (std::size_t i = 0; i < callee.parameters.size(); ++i) {
        const Home& home = activation.registers[static_cast<int>(i)] =
            make_home(frame.facts.registers[i], bytes_in(callee.parameters[i].bits));
        assign(home, first + i < call.operands.size() ? value_of(call.operands[first + i]) : Value{});
        if (is_event) arguments.push_back(word_in(home[0]).pointer);
    }
    if (is_event) {
        const std::vector<Parameter> parameters = analysis_.call_parameters(api_call, arguments.size());
        if (std::count(parameters.begin(), parameters.end(), Parameter::Source) > 0) {
            return refuse("an implementation's own call of '" + api_call + "', which takes a place, is not supported");
        }
        emit(ir::Event{api_call, ir::Phase::Enter, std::move(arguments)});
    }
    const Position position = position_;
    lower_frame(activation);
    position_ = position;
    bind(activation.thrown);
    unwind(call);
    bind(activation.returned);
    if (is_event) emit(ir::Event{api_call, ir::Phase::Exit});
    if (frame.facts.result == 0) define(call, Word{.known = values_.number(0)});
}

void Lowering::lower_call(const Instruction& call) {
    const Word callee = scalar_of(call.operands[0]);
    std::vector<Case> cases;
    for (const Target& target : values_[callee.known].targets) {
        const bool is_code = memory_.objects[target.object].kind == Object::Kind::Function && target.total() == 0;
        cases.push_back({target, {target.object}, is_code ? std::nullopt : std::optional(ir::Fault::OutOfBounds)});
    }
    if (values_.has_allocated(values_[callee.known]))
        return refuse("a call through a word that may also point to an object is not supported");
    const Position position = position_;
    dispatch(callee, std::move(cases), [&](const Target& target, const Expr& /*base*/, const Expr& /*distance*/) {
        const int function = memory_.objects[target.object].index;
        const Meaning& meaning = analysis_.entries.meanings[function];
        position_ = position;
        if (meaning.builtin == Builtin::Defined) return inline_call(call, meaning.function, 1, meaning.call);
        lower_builtin(call, meaning, module_.functions[function]);
    });
}

void Lowering::lower_instruction(const Instruction& instruction) {
    const std::vector<Operand>& in = instruction.operands;
    const Frame& frame = active_->frame;
    switch (instruction.op) {
        case Opcode::Opaque:
            return define(instruction, number_word(poison(instruction.text + " is not supported"),
                                                   Numbers::any(std::min(instruction.bits, kWordBits))));
        case Opcode::Variable:
            if (instruction.is_named && instruction.text != "this" && !is_plumbing(frame.function->location.file))
                named_.insert(frame.objects.at(&instruction));
            if (!instruction.is_scoped) start_variable(instruction, frame.objects.at(&instruction));
            return;
        case Opcode::Start:
        case Opcode::End:
            for (const auto& [variable, object] : frame.objects) {
                if (variable->op != Opcode::Variable || variable->result != in[0].index) continue;
                if (instruction.op == Opcode::Start)
                    start_variable(*variable, object);
                else if (memory_.objects[object].boxed)
                    emit(ir::Free{scalar_of(in[0]).pointer});
            }
            return;
        case Opcode::Load: {
            // The first use of a function's static variable tests a guard, with an order that no one wrote.
            const bool is_guard =
                in[0].kind == Operand::Kind::Global && module_.globals[in[0].index].symbol.starts_with("_ZGV");
            const ir::Order order = is_guard ? instruction.order : order_of(instruction.order, instruction.is_volatile);
            return lower_load(scalar_of(in[0]), bytes_in(instruction.bits), instruction.amount, order,
                              home_of(instruction.result, instruction.bits));
        }
        case Opcode::Store: {
            const Value value = value_of(in[1]);
            return lower_store(scalar_of(in[0]), bytes_in(in[1].bits), instruction.amount,
                               order_of(instruction.order, instruction.is_volatile), value);
        }
        case Opcode::CompareSwap:
        case Opcode::Update: return lower_update(instruction);
        case Opcode::Fill:
        case Opcode::Move: return lower_transfer(instruction);
        case Opcode::Fence: return emit(ir::Fence{order_of(instruction.order, false)});
        case Opcode::Call: return lower_call(instruction);
        case Opcode::Unsupported: return refuse(instruction.text + " is not supported");
        case Opcode::Jump: return edge(instruction.blocks[0]);
        case Opcode::Switch: return lower_switch(instruction);
        case Opcode::Return:
            if (!in.empty()) assign(*active_->result, value_of(in[0]));
            return leave(active_->returned);
        case Opcode::Resume: return leave(active_->thrown);
        case Opcode::Unreachable: return fail(ir::Fault::Assertion);
        default: return calculate(instruction);
    }
}

}  // namespace smr::compiled
