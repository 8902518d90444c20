// Runs the reference on the same machine as the program, with one thread.
#include "verifier/properties/reference.h"

#include <fmt/core.h>

#include <set>
#include <utility>

#include "frontend/frontend.h"
#include "spec/spec.h"

namespace smr::properties {

using concrete::Outcome;
using concrete::Word;

Model load_reference(const std::string& name_or_path) {
    const std::string_view builtin = builtin_reference(name_or_path);
    const auto read = [&] {
        try {
            return read_source(name_or_path);
        } catch (const InputError& error) {
            if (error.line != 0) throw;
            throw InputError(fmt::format("a reference is stack, queue, set, map or a file: {}", error.what()));
        }
    };
    ir::Program program = compile(builtin.empty() ? read() : Source{name_or_path, std::string(builtin)});
    automata::Spec ignores_calls{.name = "none", .calls = {{"retire", 1}}, .ignores_other_calls = true};
    return link(std::move(program), std::move(ignores_calls));
}

int Reference::Caller::choose(int arms) {
    if (pc() == model.idle) return operation;
    return std::get<ir::Choose>(model.code[pc()].action).spurious ? 0 : Machine::choose(arms);
}

Word Reference::Caller::input(ir::Type type) {
    if (arguments.empty()) return Machine::input(type);
    const Word argument = arguments.back();
    arguments.pop_back();
    return argument;
}

Reference::Reference(const Model& model)
    : model_(model),
      layout_(model, 1),
      analysis_(concrete::analyse_exactly(model, {})),
      packer_(layout_, analysis_, nullptr),
      machine_(layout_, input_values(model, Bounds{}.keys)) {
    machine_.defers_garbage = true;
}

void Reference::fail(int pc, const std::string& what) const {
    const Position position = model_.code[pc].position;
    throw InputError(model_.program.sources[position.file], position, "the reference " + what);
}

std::vector<Reference::Answer> Reference::run(const concrete::State& from, int operation,
                                              const std::vector<Word>& arguments) {
    constexpr int kMostSteps = 100000;
    int steps = 0;
    std::set<Answer> answers;
    do {
        machine_.state = from;
        machine_.log.clear();
        machine_.operation = operation;
        machine_.arguments.assign(arguments.rbegin(), arguments.rend());
        Outcome outcome = concrete::take_step(machine_, operation == Move::kInit ? Move::kInit : 0);
        for (; outcome == Outcome::Done && layout_.pc(machine_.state, 0) != model_.idle; ++steps) {
            outcome = steps < kMostSteps ? concrete::take_step(machine_, 0) : Outcome::Diverged;
        }
        if (outcome == Outcome::Fault) {
            fail(machine_.fault.pc, fmt::format("has a fault of its own: {}", ir::fault_name(machine_.fault.kind)));
        }
        if (outcome == Outcome::Diverged || ++steps > kMostSteps) {
            fail(machine_.pc(), "does not return when it runs alone; write `assume` where it is meant to wait");
        }
        if (outcome == Outcome::Overflow) fail(machine_.pc(), "computes a number that needs more than 64 bits");
        if (outcome != Outcome::Done) continue;
        const auto [entry, is_new] = numbers_.try_emplace(std::string(packer_.pack(machine_)), states_.size());
        if (is_new) states_.push_back(entry->first);
        answers.insert({machine_.result, entry->second});
    } while (machine_.chooser.advance());
    return {answers.begin(), answers.end()};
}

std::vector<int> Reference::initial_states() {
    std::vector<int> states;
    for (const Answer& answer : run(layout_.blank({}), Move::kInit, {})) states.push_back(answer.state);
    if (states.empty()) throw InputError("the reference's init cannot run to its end");
    return states;
}

const std::vector<Reference::Answer>& Reference::answers(int state, int operation, const std::vector<Word>& arguments) {
    auto key = std::tuple(state, operation, arguments);
    if (const auto known = answers_.find(key); known != answers_.end()) return known->second;
    concrete::World from;
    packer_.unpack(states_[state], from);
    return answers_[std::move(key)] = run(from.state, operation, arguments);
}

}  // namespace smr::properties
