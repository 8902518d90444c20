// From the paths of a task to the engines' input.
#include "verifier/task.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "frontend/frontend.h"
#include "spec/spec.h"
#include "verifier/semantics/client.h"
#include "verifier/semantics/compose.h"

namespace smr {
namespace {

void add_call(automata::Spec& spec, const std::string& name, std::size_t arguments) {
    const auto same_name = [&](const automata::Call& call) { return call.name == name; };
    if (std::none_of(spec.calls.begin(), spec.calls.end(), same_name))
        spec.calls.push_back({name, static_cast<int>(arguments)});
}

/// For a structure that runs on an implementation and fits no spec: the calls of both, and no rules for them.
automata::Spec bare_calls(const ir::Program& structure, const ir::Program& implementation) {
    automata::Spec spec{.name = "none", .calls = {{"retire", 1}}};
    // A function with no parameters that the structure never calls, such as `reclaim`, stays an operation.
    for (const ir::Procedure& call : implementation.operations) {
        if (!call.parameters.empty()) add_call(spec, call.name, call.parameters.size());
    }
    const auto add_calls_made = [&](const ir::Procedure& procedure) {
        for (const ir::Instruction& instruction : procedure.code) {
            const auto* event = std::get_if<ir::Event>(&instruction.action);
            if (event != nullptr && event->phase == ir::Phase::Enter)
                add_call(spec, event->name, event->arguments.size());
        }
    };
    add_calls_made(structure.init);
    add_calls_made(structure.init_thread);
    for (const ir::Procedure& operation : structure.operations) add_calls_made(operation);
    return spec;
}

/// With no spec, a reader knows the calls of all the built-in ones.
ReaderOptions options_for(const std::string& spec, const ReaderChoice& reading) {
    if (!spec.empty()) return reader_options(spec, reading);
    ReaderOptions options{reading};
    for (const std::string& builtin : builtin_specs()) options.calls.merge(reader_options(builtin, {}).calls);
    return options;
}

Model load_structure(const Task& task) {
    ir::Program program = compile_structure(read_source(task.program), task);
    automata::Spec spec = load_spec(task.spec, program);
    return link(std::move(program), std::move(spec));
}

/// Clients make only the calls that are defined, so a file for another scheme would meet this one and mean nothing.
void refuse_other_scheme(const Task& task, const ir::Program& program, const std::set<std::string>& offered) {
    std::vector<std::string> others;
    for (const ir::Procedure& operation : program.operations) {
        if (operation.name == "retire") continue;
        if (offered.contains(operation.name)) return;
        others.push_back(operation.name);
    }
    if (others.empty() || offered.size() == 1) return;
    throw InputError(fmt::format("{} defines {}, but none of the calls with which the spec '{}' protects an address{}",
                                 task.program, fmt::join(others, ", "), task.spec,
                                 suggestion(others[0], {offered.begin(), offered.end()})));
}

Model load_implementation(const Task& task) {
    const std::set<std::string> offered = calls_offered(task.spec);
    ir::Program program = compile(read_source(task.program), offered, reader_options(task.spec, task.reading));
    refuse_other_scheme(task, program, offered);
    const automata::Spec spec = load_spec(task.spec, program);
    return link(most_general_client(std::move(program), spec), spec, Subject::Implementation);
}

Model load_composition(const Task& task) {
    ir::Program structure = compile_structure(read_source(task.program), task);
    ReaderChoice reading = task.reading;
    if (!task.implementation_reader.empty()) reading.reader = task.implementation_reader;
    const Source source = read_source(task.implementation);
    const std::set<std::string> made = calls_made(structure);
    ir::Program implementation = compile(source, made, options_for(task.spec, reading));
    const std::optional<std::string> name =
        task.spec.empty() ? builtin_offering(made, implementation.functions) : task.spec;
    if (name) implementation = compile(source, calls_offered(*name), reader_options(*name, reading));
    const automata::Spec spec =
        name ? load_spec(*name, structure, implementation) : bare_calls(structure, implementation);
    return link(compose(std::move(structure), std::move(implementation), spec), client_rules(spec),
                Subject::Composition);
}

}  // namespace

ir::Program compile_structure(const Source& source, const Task& task) {
    return compile(source, {}, options_for(task.spec, task.reading));
}

Model load_model(const Task& task) {
    if (task.subject == Subject::Composition) return load_composition(task);
    if (task.spec.empty()) throw InputError("--spec is missing; 'smrcheck spec list' names the built-in ones");
    return task.subject == Subject::Structure ? load_structure(task) : load_implementation(task);
}

}  // namespace smr
