// One array of code and one frame of locals for all procedures. Sharing a local between operations lets the prover
// state one lemma for all of them, and keeps the explorer's states small.
#include <fmt/core.h>

#include <map>
#include <set>
#include <string>
#include <tuple>
#include <utility>

#include "verifier/semantics/flow.h"
#include "verifier/semantics/passes.h"

namespace smr::linking {
namespace {

void refuse_pointer_parameters(const ir::Program& program, const ir::Procedure& operation) {
    for (const int parameter : operation.parameters) {
        const ir::Variable& variable = program.locals[parameter];
        if (variable.type.kind != ir::Kind::Pointer && variable.type.kind != ir::Kind::AddressSet) continue;
        const Position position = variable.position.line > 0 ? variable.position : operation.position;
        throw InputError(program.sources[position.file], position,
                         fmt::format("the operation '{}' takes the pointer '{}', which its callers have no way to get; "
                                     "if it is a helper, declare it 'static' or 'inline'",
                                     operation.name, variable.name));
    }
}

/// What a procedure does before its own code. Most of the zeroing is dead, and `simplify` removes that.
std::vector<ir::Action> prologue(const ir::Program& program, const ir::Procedure& procedure) {
    std::vector<ir::Action> actions;
    std::set<int> locals;
    for (const ir::Instruction& instruction : procedure.code) flow::collect_locals(instruction.action, locals);
    for (const int parameter : procedure.parameters) {
        actions.emplace_back(ir::Input{parameter});
        locals.erase(parameter);
    }
    for (const int local : locals) {
        const ir::Variable& variable = program.locals[local];
        if (variable.per_thread) continue;
        for (ir::Action& action : flow::zeroing(variable, local)) actions.push_back(std::move(action));
    }
    return actions;
}

int emit(Model& model, ir::Instruction instruction, int operation) {
    model.code.push_back(std::move(instruction));
    model.operation.push_back(operation);
    return static_cast<int>(model.code.size()) - 1;
}

/// Its entry is an instruction of its own, so that no loop leads back to it.
int append_procedure(Model& model, ir::Procedure& procedure, int operation) {
    const int entry = emit(model, {ir::Jump{static_cast<int>(model.code.size()) + 1}}, operation);
    for (ir::Action& action : prologue(model.program, procedure)) {
        emit(model, {std::move(action), procedure.position}, operation);
    }
    const int offset = static_cast<int>(model.code.size());
    for (ir::Instruction& instruction : procedure.code) {
        flow::for_each_target(instruction.action, [&](int& target) { target += offset; });
        emit(model, std::move(instruction), operation);
    }
    if (procedure.code.empty()) emit(model, {ir::Return{}}, operation);
    procedure.code.clear();
    return entry;
}

/// The locals of init, of init_thread, and of each operation.
std::vector<std::set<int>> locals_by_procedure(const Model& model) {
    const ir::Program& program = model.program;
    std::vector<std::set<int>> locals(program.operations.size() + 2);
    for (int pc = 0; pc < std::ssize(model.code); ++pc) {
        flow::collect_locals(model.code[pc].action, locals[pc < model.start ? 0 : model.operation[pc] + 2]);
    }
    for (const ir::Lemma& lemma : program.lemmas) flow::collect_locals(lemma, locals[1]);
    return locals;
}

}  // namespace

void flatten(Model& model) {
    ir::Program& program = model.program;
    model.init = append_procedure(model, program.init, -1);
    model.start = append_procedure(model, program.init_thread, -1);
    model.idle = emit(model, {ir::Choose{}}, -1);
    ir::Choose idle;
    for (int i = 0; i < std::ssize(program.operations); ++i) {
        refuse_pointer_parameters(program, program.operations[i]);
        idle.arms.push_back(append_procedure(model, program.operations[i], i));
    }
    model.code[model.idle].action = std::move(idle);
}

void merge_locals(Model& model) {
    using Likeness = std::tuple<std::string, ir::Kind, int, int, bool>;
    ir::Program& program = model.program;
    std::vector<ir::Variable> frame;
    std::vector<int> renamed(program.locals.size(), -1);
    std::map<Likeness, std::vector<int>> entries;
    for (const std::set<int>& locals : locals_by_procedure(model)) {
        std::map<Likeness, std::size_t> occurrences;
        for (const int local : locals) {
            if (renamed[local] >= 0) continue;
            const ir::Variable& v = program.locals[local];
            const int fresh = static_cast<int>(frame.size());
            renamed[local] = fresh;
            if (!v.per_thread) {
                const Likeness likeness{v.name, v.type.kind, v.type.pointee, v.length, v.temporary};
                std::vector<int>& alike = entries[likeness];
                const std::size_t occurrence = occurrences[likeness]++;
                if (occurrence == alike.size()) alike.push_back(fresh);
                renamed[local] = alike[occurrence];
            }
            if (renamed[local] == fresh) frame.push_back(v);
        }
    }
    for (ir::Instruction& instruction : model.code) flow::rename_locals(instruction.action, renamed);
    for (ir::Lemma& lemma : program.lemmas) flow::rename_locals(lemma.condition, renamed);
    for (ir::Procedure& operation : program.operations) {
        for (int& parameter : operation.parameters) parameter = renamed[parameter];
    }
    program.locals = std::move(frame);
}

}  // namespace smr::linking
