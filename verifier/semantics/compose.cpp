// Inlines an implementation's functions into a structure. The enters and exits stay, so that a retire is still checked
// and recorded, and the structure is still held to the rules for clients.
#include "verifier/semantics/compose.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <utility>

#include "automata/events.h"
#include "verifier/semantics/flow.h"
#include "verifier/semantics/implementation.h"
#include "verifier/semantics/merge.h"
#include "verifier/semantics/splice.h"

namespace smr {
namespace {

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

/// The loads of the calls that take a place. Each is no longer one step with its event.
std::set<const ir::Instruction*> open_source_loads(const ir::Program& program, splicing::Fragment& code) {
    std::set<const ir::Instruction*> loads;
    for (int pc = 0; pc < std::ssize(code); ++pc) {
        const auto* event = std::get_if<ir::Event>(&code[pc].action);
        if (event == nullptr || event->phase != ir::Phase::Load) continue;
        int start = pc;
        std::vector<const ir::Instruction*> reads;
        for (; start > 0 && !std::holds_alternative<ir::Atomic>(code[start].action); --start) {
            if (std::holds_alternative<ir::Load>(code[start].action)) reads.push_back(&code[start]);
        }
        const auto* block = std::get_if<ir::Atomic>(&code[start].action);
        if (block == nullptr || block->form != ir::Atomic::Form::Load || reads.size() != 1) {
            throw InputError(
                program.sources[code[pc].position.file], code[pc].position,
                "on an implementation, this call needs a plain pointer as its place, and no atomic block around it");
        }
        loads.insert(reads[0]);
        code[start].action = ir::Jump{start + 1};
        for (int at = start + 1; at < std::ssize(code) && code[at].atomic; ++at) code[at].atomic = false;
    }
    return loads;
}

/// The implementation's code reads the place itself, in place of the structure's one load.
splicing::Fragment inlined_with_place(ir::Program& program, const ir::Procedure& callee, const ir::Event& enter,
                                      const ir::Load& load) {
    splicing::Fragment code = splicing::inlined(program, callee, enter.arguments, load.target);
    for (ir::Instruction& instruction : code) {
        auto* read = std::get_if<ir::Load>(&instruction.action);
        if (read != nullptr && read->place.storage == ir::Storage::Global && read->place.variable == callee.source) {
            read->place = load.place;
        }
    }
    return code;
}

/// A function that is no call of the spec, such as `reclaim`, runs with no events around it.
void inline_calls(ir::Program& program, ir::Procedure& caller, const ir::Program& implementation,
                  const automata::Spec& spec) {
    std::optional<ir::Event> loading;  // The open call, if it takes a place.
    const std::set<const ir::Instruction*> source_loads = open_source_loads(program, caller.code);
    splicing::replace(caller.code, [&](const ir::Instruction& instruction) -> std::optional<splicing::Fragment> {
        if (loading && source_loads.contains(&instruction)) {
            return inlined_with_place(program, *find_operation(implementation, loading->name), *loading,
                                      std::get<ir::Load>(instruction.action));
        }
        const auto* event = std::get_if<ir::Event>(&instruction.action);
        if (event == nullptr || event->phase == ir::Phase::Load) return std::nullopt;
        splicing::Fragment call;
        if (automata::find_call(spec, event->name)) call.push_back(instruction);
        const ir::Procedure* callee = find_operation(implementation, event->name);
        loading.reset();
        if (event->phase == ir::Phase::Exit || (callee == nullptr && call.empty() && spec.ignores_other_calls))
            return call;
        check_call(program, callee, implementation, *event, instruction.position);
        if (callee->source >= 0) {
            loading = *event;
        } else {
            splicing::append(call, splicing::inlined(program, *callee, event->arguments));
        }
        return call;
    });
}

void run_alloc_hook(ir::Program& program, ir::Procedure& caller, const ir::Procedure& hook) {
    const int node = program.locals[hook.parameters[0]].type.pointee;
    splicing::replace(caller.code, [&](const ir::Instruction& instruction) -> std::optional<splicing::Fragment> {
        const auto* allocation = std::get_if<ir::New>(&instruction.action);
        if (allocation == nullptr || !splicing::may_point_to(program, node, allocation->structure)) return std::nullopt;
        splicing::Fragment code{instruction};
        splicing::append(code, splicing::inlined(program, hook, {splicing::local(program, allocation->target)}));
        return code;
    });
}

void run_first(ir::Program& program, const ir::Procedure& first, ir::Procedure& then) {
    splicing::Fragment code = splicing::inlined(program, first, {});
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

    const bool init_needs_the_scheme = makes_calls(structure.init) || scheme.on_alloc;
    for (ir::Procedure* procedure : ir::procedures(structure)) {
        if (scheme.on_alloc) run_alloc_hook(structure, *procedure, *scheme.on_alloc);
        inline_calls(structure, *procedure, scheme.program, spec);
    }
    if (scheme.program.exit_thread) {
        ir::Procedure last = *scheme.program.exit_thread;
        if (structure.exit_thread) run_first(structure, *structure.exit_thread, last);
        structure.exit_thread = std::move(last);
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
