// From the paths of a task to the engines' input.
#include "verifier/task.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "automata/client_rules.h"
#include "automata/conformance.h"
#include "automata/events.h"
#include "frontend/frontend.h"
#include "spec/spec.h"
#include "verifier/semantics/client.h"
#include "verifier/semantics/compose.h"
#include "verifier/semantics/handles.h"
#include "verifier/semantics/implementation.h"
#include "verifier/semantics/publishing.h"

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

/// With no spec, a reader knows the calls of the built-in ones. A call that loads changes what its arguments mean, so
/// those are left out unless asked for.
ReaderOptions options_for(const std::string& spec, const ReaderChoice& reading, bool with_sources = false) {
    if (!spec.empty()) return reader_options(spec, reading);
    ReaderOptions options{reading};
    for (const std::string& builtin : builtin_specs()) options.calls.merge(reader_options(builtin, {}).calls);
    std::erase_if(options.calls, [&](const auto& call) {
        return !with_sources && std::ranges::count(call.second, Parameter::Source) > 0;
    });
    return options;
}

ir::Program compile_for(const Source& source, const std::set<std::string>& api, const std::string& spec,
                        const ReaderChoice& reading, bool on_implementation = false) {
    const auto with = [&](ReaderOptions options) {
        options.on_implementation = on_implementation;
        return compile(source, api, options);
    };
    try {
        return with(options_for(spec, reading));
    } catch (const InputError&) {
        if (!spec.empty()) throw;
    }
    return with(options_for(spec, reading, true));
}

/// The spec with the program's handles in place of the default one. `named` is the program as it was read.
automata::Spec with_own_handles(automata::Spec spec, const std::string& name, ir::Program& program,
                                const ir::Program& named, const ir::Program& implementation) {
    if (spec.handle_places.empty()) return spec;
    return load_spec(name, named, implementation, resolve_handles(program, spec));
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

/// Clients make only the calls that are defined, so with too few of them every file would meet the spec.
void refuse_empty_promise(const Task& task, const ir::Program& program, const automata::Spec& spec) {
    const automata::Spec whole = load_spec(task.spec, 1);
    if (!automata::promises_anything(whole, std::vector<bool>(whole.calls.size(), true))) return;
    std::vector<bool> made;
    for (const automata::Call& call : spec.calls) {
        const bool loads = call.kind == automata::Call::Kind::Load;
        made.push_back(loads ? made.back()
                             : !automata::is_callable(call) || find_operation(program, call.name) != nullptr);
    }
    if (automata::promises_anything(spec, made)) return;
    std::vector<std::string> missing;
    for (const automata::Call& call : whole.calls) {
        if (automata::is_callable(call) && find_operation(program, call.name) == nullptr) missing.push_back(call.name);
    }
    throw InputError(fmt::format("{} does not define {}, and without those the spec '{}' promises nothing",
                                 task.program, fmt::join(missing, ", "), task.spec));
}

automata::Spec for_conformance(automata::Spec spec, const ir::Program& program) {
    if (const std::optional<std::string> observer = automata::follows_many_loads(spec)) {
        throw InputError(fmt::format("for `conform`, each load in '{}' must name the same thread variable", *observer));
    }
    spec = automata::with_tentative_loads(std::move(spec));
    return program.exit_thread ? automata::with_thread_ends(std::move(spec)) : spec;
}

Model link_composition(const ir::Program& structure, const ir::Program& implementation, const automata::Spec& spec,
                       const std::string& name) {
    ir::Program program = compose(structure, implementation, spec);
    automata::Spec rules = client_rules(with_own_handles(spec, name, program, structure, implementation));
    return link(std::move(program), std::move(rules), Subject::Composition);
}

/// Null if the implementation cannot be composed with such clients.
std::shared_ptr<const Model> with_clients(const Task& task, const ir::Program& implementation) {
    const automata::Spec spec = load_spec(task.spec, implementation);
    const ReaderOptions options = reader_options(task.spec, {"pseudo-c"});
    const std::optional<Source> clients = publishing_clients(implementation, spec, options);
    if (!clients) return nullptr;
    try {
        Model model = link_composition(compile(*clients, {}, options), implementation, spec, task.spec);
        model.program.reader = implementation.reader;
        model.program.implementation_reader.clear();
        return std::make_shared<const Model>(std::move(model));
    } catch (const InputError&) {
        return nullptr;
    }
}

Model load_implementation(const Task& task) {
    const std::set<std::string> offered = calls_offered(task.spec);
    const ir::Program written = compile_for(read_source(task.program), offered, task.spec, task.reading);
    refuse_other_scheme(task, written, offered);
    automata::Spec spec = load_spec(task.spec, written);
    ir::Program program = most_general_client(written, spec);
    refuse_empty_promise(task, program, spec);
    spec = for_conformance(with_own_handles(std::move(spec), task.spec, program, written, written), written);
    Model model = link(std::move(program), std::move(spec), Subject::Implementation);
    if (written.has_memory_orders || task.memory_model != "sc") model.with_clients = with_clients(task, written);
    if (!task.properties.contains(kClients)) return model;
    if (model.with_clients) return *model.with_clients;
    throw InputError(fmt::format(
        "under {} an implementation needs clients that protect a node and reclaim it, and the calls of {} make none",
        task.memory_model, task.program));
}

Model load_composition(const Task& task) {
    const ir::Program structure = compile_structure(read_source(task.program), task);
    ReaderChoice reading = task.reading;
    if (!task.implementation_reader.empty()) reading.reader = task.implementation_reader;
    const Source source = read_source(task.implementation);
    const std::set<std::string> made = calls_made(structure);
    ir::Program implementation = compile_for(source, made, task.spec, reading);
    const std::optional<std::string> name =
        task.spec.empty() ? builtin_offering(made, implementation.functions) : task.spec;
    if (name) implementation = compile(source, calls_offered(*name), reader_options(*name, reading));
    const automata::Spec spec =
        name ? load_spec(*name, structure, implementation) : bare_calls(structure, implementation);
    return link_composition(structure, implementation, spec, name.value_or(""));
}

}  // namespace

ir::Program compile_structure(const Source& source, const Task& task) {
    return compile_for(source, {}, task.spec, task.reading, task.subject == Subject::Composition);
}

Model link_structure(ir::Program program, const std::string& name) {
    automata::Spec spec = load_spec(name, program);
    for (const ir::Procedure& operation : program.operations) {
        const std::optional<int> call = automata::find_call(spec, operation.name);
        const auto is_pointer = [&](int local) { return program.locals[local].type.kind == ir::Kind::Pointer; };
        if (!call || std::ranges::none_of(operation.parameters, is_pointer)) continue;
        throw InputError(program.sources[operation.position.file], operation.position,
                         fmt::format("this defines '{}', a call of the spec '{}'; to check an SMR implementation, use "
                                     "`smrcheck conform`",
                                     operation.name, spec.name));
    }
    if (!spec.handle_places.empty()) {
        const ir::Program written = program;
        spec = with_own_handles(std::move(spec), name, program, written, written);
    }
    return link(std::move(program), std::move(spec));
}

const char* memory_model_name(MemoryModel memory) {
    if (memory == MemoryModel::Sc) return "sc";
    return memory == MemoryModel::Tso ? "tso" : "c11";
}

MemoryModel memory_model_named(const std::string& name) {
    for (const MemoryModel memory : {MemoryModel::Sc, MemoryModel::Tso, MemoryModel::C11}) {
        if (name == memory_model_name(memory)) return memory;
    }
    throw InputError(fmt::format("there is no memory model '{}'; there are sc, tso and c11", name));
}

Model load_model(const Task& task) {
    if (task.subject == Subject::Composition) return load_composition(task);
    if (task.spec.empty()) throw InputError("--spec is missing; 'smrcheck spec list' names the built-in ones");
    if (task.subject == Subject::Implementation) return load_implementation(task);
    return link_structure(compile_structure(read_source(task.program), task), task.spec);
}

}  // namespace smr
