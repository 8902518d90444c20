// Inlines an implementation's functions into a structure. The enters and exits stay, so that a retire is still checked
// and recorded, and the structure is still held to the rules for clients.
#include "verifier/semantics/compose.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>

#include "automata/events.h"
#include "verifier/semantics/flow.h"
#include "verifier/semantics/implementation.h"
#include "verifier/semantics/merge.h"
#include "verifier/semantics/splice.h"

namespace smr {
namespace {

/// The callee's body with fresh locals, which start as zero each time that it runs.
splicing::Fragment inlined(ir::Program& program, const ir::Procedure& callee, const std::vector<ir::Expr>& arguments) {
    std::set<int> used(callee.parameters.begin(), callee.parameters.end());
    for (const ir::Instruction& instruction : callee.code) flow::collect_locals(instruction.action, used);
    std::vector<int> renamed(program.locals.size());
    std::iota(renamed.begin(), renamed.end(), 0);
    splicing::Fragment code;
    for (const int local : used) {
        const ir::Variable variable = program.locals[local];
        if (variable.per_thread) continue;
        renamed[local] = static_cast<int>(program.locals.size());
        program.locals.push_back(variable);
        for (ir::Action& action : flow::zeroing(variable, renamed[local])) code.push_back({std::move(action)});
    }
    for (int i = 0; i < std::ssize(arguments); ++i) {
        const ir::Expr& argument = arguments[i];
        const bool is_pointer = argument.type.kind == ir::Kind::Pointer;
        code.push_back({ir::Assign{renamed[callee.parameters[i]],
                                   is_pointer ? ir::Expr{ir::Op::Unmark, argument.type, 0, {argument}} : argument}});
    }
    splicing::Fragment body = splicing::body_of(callee);
    for (ir::Instruction& instruction : body) flow::rename_locals(instruction.action, renamed);
    splicing::append(code, std::move(body));
    return code;
}

void check_call(const ir::Program& program, const ir::Procedure* callee, const ir::Program& implementation,
                const ir::Event& enter, Position position) {
    const auto refuse = [&](const std::string& cause) {
        throw InputError(program.sources[position.file], position, cause);
    };
    const std::string& path = implementation.sources[0].path;
    if (callee == nullptr) {
        refuse(fmt::format("{} does not define '{}'{}", path, enter.name,
                           suggestion(enter.name, implementation.functions)));
    }
    const auto fits = [&](const ir::Expr& argument, int parameter) {
        return (argument.type.kind == ir::Kind::Pointer) == (program.locals[parameter].type.kind == ir::Kind::Pointer);
    };
    if (!std::equal(enter.arguments.begin(), enter.arguments.end(), callee->parameters.begin(),
                    callee->parameters.end(), fits)) {
        refuse(
            fmt::format("these arguments do not fit '{}' on line {} of {}", enter.name, callee->position.line, path));
    }
}

/// A function that is no call of the spec, such as `reclaim`, runs with no events around it.
void inline_calls(ir::Program& program, ir::Procedure& caller, const ir::Program& implementation,
                  const automata::Spec& spec) {
    splicing::replace(caller.code, [&](const ir::Instruction& instruction) -> std::optional<splicing::Fragment> {
        const auto* event = std::get_if<ir::Event>(&instruction.action);
        if (event == nullptr) return std::nullopt;
        splicing::Fragment code;
        if (automata::find_call(spec, event->name)) code.push_back(instruction);
        const ir::Procedure* callee = find_operation(implementation, event->name);
        if (event->phase == ir::Phase::Exit || (callee == nullptr && code.empty() && spec.ignores_other_calls))
            return code;
        check_call(program, callee, implementation, *event, instruction.position);
        splicing::append(code, inlined(program, *callee, event->arguments));
        return code;
    });
}

void run_first(ir::Program& program, const ir::Procedure& first, ir::Procedure& then) {
    splicing::Fragment code = inlined(program, first, {});
    splicing::append(code, splicing::body_of(then));
    code.push_back({ir::Return{}});
    then.code = std::move(code);
}

bool makes_calls(const ir::Procedure& procedure) {
    return std::any_of(procedure.code.begin(), procedure.code.end(), [](const ir::Instruction& instruction) {
        return std::holds_alternative<ir::Event>(instruction.action);
    });
}

}  // namespace

ir::Program compose(ir::Program structure, ir::Program implementation, const automata::Spec& spec) {
    Implementation scheme = read_implementation(std::move(implementation), spec);
    merge_declarations(structure, scheme);

    const bool init_needs_the_scheme = makes_calls(structure.init);
    for (ir::Procedure* procedure : ir::procedures(structure)) {
        inline_calls(structure, *procedure, scheme.program, spec);
    }
    if (init_needs_the_scheme) run_first(structure, scheme.program.init_thread, structure.init);
    run_first(structure, scheme.program.init, structure.init);
    run_first(structure, scheme.program.init_thread, structure.init_thread);

    // What the implementation offers beside the spec's calls, any thread may run between the structure's operations.
    for (ir::Procedure& operation : scheme.program.operations) {
        if (is_call(spec, operation.name)) continue;
        if (find_operation(structure, operation.name) != nullptr) operation.name.insert(0, "impl_");
        structure.operations.push_back(std::move(operation));
    }
    if (scheme.own_field) disown_on_retire(structure, *scheme.own_field);
    return structure;
}

}  // namespace smr
