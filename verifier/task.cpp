// From the paths of a task to the engines' input.
#include "verifier/task.h"

#include <algorithm>
#include <set>

#include "frontend/frontend.h"
#include "spec/spec.h"
#include "verifier/semantics/client.h"
#include "verifier/semantics/compose.h"

namespace smr {
namespace {

/// For a structure that runs on an implementation with no spec: the calls that it makes, and no rules for them.
automata::Spec bare_calls(const ir::Program& structure) {
    automata::Spec spec{.name = "none", .calls = {{"retire", 1}}};
    const auto add_calls = [&](const ir::Procedure& procedure) {
        for (const ir::Instruction& instruction : procedure.code) {
            const auto* event = std::get_if<ir::Event>(&instruction.action);
            if (event == nullptr || event->phase != ir::Phase::Enter) continue;
            const auto same_name = [&](const automata::Call& call) { return call.name == event->name; };
            if (std::none_of(spec.calls.begin(), spec.calls.end(), same_name)) {
                spec.calls.push_back({event->name, static_cast<int>(event->arguments.size())});
            }
        }
    };
    add_calls(structure.init);
    add_calls(structure.init_thread);
    for (const ir::Procedure& operation : structure.operations) add_calls(operation);
    return spec;
}

Model load_structure(const Task& task) {
    ir::Program program = compile(read_source(task.program));
    automata::Spec spec = load_spec(task.spec, program);
    return link(std::move(program), std::move(spec));
}

Model load_implementation(const Task& task) {
    ir::Program program = compile(read_source(task.program), calls_offered(task.spec));
    const automata::Spec spec = load_spec(task.spec, program);
    return link(most_general_client(std::move(program), spec), spec, Subject::Implementation);
}

Model load_composition(const Task& task) {
    ir::Program structure = compile(read_source(task.program));
    const std::set<std::string> api = task.spec.empty() ? calls_made(structure) : calls_offered(task.spec);
    ir::Program implementation = compile(read_source(task.implementation), api);
    const automata::Spec spec =
        task.spec.empty() ? bare_calls(structure) : load_spec(task.spec, structure, implementation);
    return link(compose(std::move(structure), std::move(implementation), spec), client_rules(spec),
                Subject::Composition);
}

}  // namespace

Model load_model(const Task& task) {
    if (task.subject == Subject::Composition) return load_composition(task);
    if (task.spec.empty()) throw InputError("--spec is missing; 'smrcheck spec list' names the built-in ones");
    return task.subject == Subject::Structure ? load_structure(task) : load_implementation(task);
}

}  // namespace smr
