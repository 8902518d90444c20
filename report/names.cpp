// What a report calls the threads, addresses, values and events of a trace.
#include "report/names.h"

#include <fmt/format.h>

#include <set>

namespace smr::report {
namespace {

/// A to Z, then AA.
std::string letters(int number) {
    constexpr int kLetters = 26;
    const std::string last(1, static_cast<char>('A' + number % kLetters));
    return number < kLetters ? last : letters(number / kLetters - 1) + last;
}

struct EffectWording {
    const Names& names;
    const Model& model;
    const trace::Invocation* invocation;
    int thread;

    std::string operator()(const trace::Read& read) const {
        std::string text = fmt::format("reads {} = {}", names.cell(read.cell), names.value(read.value));
        if (read.newest) return fmt::format("{} (stale: the newest is {})", text, names.value(*read.newest));
        if (read.buffered_by < 0) return text;
        if (read.buffered_by == thread) return text + " from its own buffer";
        return fmt::format("{} (a store of {} is still buffered)", text, actor_name(read.buffered_by));
    }
    std::string operator()(const trace::Write& write) const {
        if (write.route == trace::Route::Overtaken) {
            return fmt::format("writes {} = {} (ordered before the write of {})", names.cell(write.cell),
                               names.value(write.value), names.value(write.before));
        }
        const char* verb = write.route == trace::Route::Direct     ? "writes"
                           : write.route == trace::Route::ToBuffer ? "buffers"
                                                                   : "flushes";
        return fmt::format("{} {} = {}", verb, names.cell(write.cell), names.value(write.value));
    }
    std::string operator()(const trace::Allocate& allocate) const {
        return fmt::format("allocates {}{}", names.address(allocate.address), allocate.reused ? " again" : "");
    }
    std::string operator()(const trace::Release& release) const { return "frees " + names.address(release.address); }
    std::string operator()(const trace::Call& call) const {
        const std::string& name = model.spec.calls[call.call].name;
        if (call.phase == ir::Phase::Exit) return "returns from " + name;
        std::vector<std::string> arguments;
        arguments.reserve(call.arguments.size());
        for (const int address : call.arguments) arguments.push_back(names.address(address));
        switch (model.spec.calls[call.call].kind) {
            case automata::Call::Kind::Load:
                return fmt::format("loads {} for {}", arguments.back(), model.spec.calls[call.call - 1].name);
            case automata::Call::Kind::Alloc: return fmt::format("makes {} live", arguments[0]);
            case automata::Call::Kind::End: return "begins to end";
            case automata::Call::Kind::Plain:
            case automata::Call::Kind::Route: break;
        }
        return fmt::format("calls {}({})", name, fmt::join(arguments, ", "));
    }
    std::string operator()(const trace::Spurious& /*failure*/) const {
        return "fails for no reason, as a weak CAS may";
    }
    std::string operator()(const trace::Begin& /*begin*/) const {
        return invocation != nullptr ? "starts " + names.invocation(*invocation) : "starts";
    }
    std::string operator()(const trace::End& /*end*/) const {
        return invocation != nullptr && invocation->result ? "returns " + names.value(*invocation->result) : "returns";
    }
};

}  // namespace

std::string actor_name(int thread) {
    if (thread == Move::kInit) return "init";
    return thread == Move::kScheme ? "the scheme" : fmt::format("thread {}", thread + 1);
}

Names::Names(const Model& model, const Trace& trace) : model_(model), trace_(trace) {
    if (trace.steps.empty()) return;
    std::set<std::string> taken;
    for (const ir::Variable& global : model.program.globals) taken.insert(global.name);
    for (const ir::Variable& local : model.program.locals) taken.insert(local.name);
    int next = 0;
    for (const trace::Object& object : trace.steps.back().after.heap) {
        while (taken.contains(letters(next))) ++next;
        addresses_.emplace_back(object.address, letters(next++));
    }
}

std::string Names::address(int address) const {
    for (const auto& [known, name] : addresses_) {
        if (known == address) return name;
    }
    return address == 0 ? "null" : fmt::format("address {}", address);
}

std::string Names::value(trace::Datum datum) const {
    switch (datum.kind) {
        case ir::Kind::Bool: return datum.value != 0 ? "true" : "false";
        case ir::Kind::Lock: return datum.value != 0 ? "locked" : "unlocked";
        case ir::Kind::Pointer:
        case ir::Kind::AddressSet:
            return datum.marked() ? fmt::format("mark({})", address(datum.address())) : address(datum.address());
        case ir::Kind::Data:
            if (datum.value == ir::kEmpty) return "EMPTY";
            if (datum.value == ir::kMaxVal) return "MAX_VAL";
            break;
        case ir::Kind::Int: break;
    }
    return std::to_string(datum.value);
}

std::string Names::cell(const trace::Cell& cell) const {
    const bool field = cell.storage == ir::Storage::Field;
    const ir::Variable& variable = (field ? model_.program.fields : model_.program.globals)[cell.variable];
    return fmt::format("{}{}{}", field ? address(cell.address) + "->" : "", variable.name,
                       variable.length > 0 ? fmt::format("[{}]", cell.index) : "");
}

std::string Names::invocation(const trace::Invocation& invocation) const {
    std::vector<std::string> arguments;
    arguments.reserve(invocation.arguments.size());
    for (const trace::Datum argument : invocation.arguments) arguments.push_back(value(argument));
    const std::string& name = model_.program.operations[invocation.operation].name;
    // The most general client picks the addresses of a call only when it makes it.
    if (const trace::Call* call =
            arguments.empty() && model_.subject == Subject::Implementation ? own_call(invocation) : nullptr) {
        for (const int argument : call->arguments) arguments.push_back(address(argument));
    }
    return fmt::format("{}({})", name, fmt::join(arguments, ", "));
}

const trace::Call* Names::own_call(const trace::Invocation& invocation) const {
    const int last = invocation.last_step.value_or(static_cast<int>(trace_.steps.size()) - 1);
    for (int step = invocation.first_step; step <= last; ++step) {
        if (trace_.steps[step].thread != invocation.thread) continue;
        for (const trace::Effect& effect : trace_.steps[step].effects) {
            const auto* call = std::get_if<trace::Call>(&effect.what);
            if (call != nullptr &&
                model_.spec.calls[call->call].name == model_.program.operations[invocation.operation].name)
                return call;
        }
    }
    return nullptr;
}

std::string Names::copy(const trace::Copy& copy) const {
    std::vector<std::string> values;
    if (copy.thread >= 0) values.push_back(actor_name(copy.thread));
    if (copy.second_thread >= 0) values.push_back(actor_name(copy.second_thread));
    if (copy.address != 0) values.push_back(address(copy.address));
    const std::string& name = model_.spec.automata[copy.automaton].name;
    return values.empty() ? name : fmt::format("{}({})", name, fmt::join(values, ", "));
}

const std::string& Names::state(const trace::Copy& copy, int state) const {
    return model_.spec.automata[copy.automaton].states.at(state);
}

std::string Names::effect(const trace::Step& step, const trace::Effect& effect) const {
    const trace::Invocation* current = step.invocation >= 0 ? &trace_.invocations[step.invocation] : nullptr;
    return std::visit(EffectWording{*this, model_, current, step.thread}, effect.what);
}

std::string Names::event(trace::Moment moment) const {
    const trace::Step& step = trace_.steps[moment.step];
    return fmt::format("{} {}", actor_name(step.thread), effect(step, step.effects[moment.effect]));
}

int state_in(const trace::Snapshot& snapshot, const trace::Copy& copy) {
    for (const trace::CopyState& known : snapshot.automata) {
        if (known.copy == copy) return known.state;
    }
    return -1;
}

bool retires(const trace::Effect& effect, int address) {
    const auto* call = std::get_if<trace::Call>(&effect.what);
    return call != nullptr && call->call == automata::kRetire && call->phase == ir::Phase::Enter &&
           call->arguments[0] == address;
}

}  // namespace smr::report
