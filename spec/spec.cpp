// Reading specs: finding the text, choosing the slots, and running the reader's stages in order.
#include "spec/spec.h"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>

#include "automata/events.h"
#include "spec/builtin.h"
#include "spec/calls.h"
#include "spec/expand.h"
#include "spec/handles.h"
#include "spec/limits.h"

namespace smr {
namespace {

spec::File file_with(const std::string& name_or_path, const std::vector<Handle>& handles = {{}}) {
    return spec::with_handles(spec::parse(spec::find_source(name_or_path)), handles);
}

automata::Spec all_calls(const spec::File& file) {
    return spec::collect_calls(file, spec::first_slots(file, spec::kMaxSlots));
}

bool forbids_a_call_among(const spec::Instance& instance, const automata::Spec& spec,
                          const std::set<std::string>& names) {
    return std::ranges::any_of(instance.automaton.transitions, [&](const automata::Transition& transition) {
        if (transition.to != automata::kFinal) return false;
        const int call =
            transition.event == automata::kFreeEvent ? automata::kRetire : automata::call_of(transition.event);
        const std::string& name = spec.calls[call].name;
        return names.contains(name.substr(0, name.find('[')));
    });
}

std::set<std::string> names_of_calls(const automata::Spec& spec) {
    std::set<std::string> names;
    for (const automata::Call& call : spec.calls) names.insert(call.name);
    return names;
}

void drop_optional(spec::Expansion& expansion, const std::set<std::string>& names) {
    std::erase_if(expansion.instances, [&](const spec::Instance& instance) {
        return instance.optional && !forbids_a_call_among(instance, expansion.spec, names);
    });
}

}  // namespace

Source spec::find_source(const std::string& name_or_path) {
    for (const Builtin& builtin : builtins()) {
        if (builtin.name == name_or_path) return {name_or_path, std::string(builtin.text)};
    }
    if (name_or_path.find_first_of("/.") == std::string::npos && !std::ifstream(name_or_path)) {
        const std::string near = suggestion(name_or_path, builtin_specs());
        throw InputError(fmt::format("'{}' is neither a file nor a built-in spec ({}){}", name_or_path,
                                     fmt::join(builtin_specs(), ", "), near));
    }
    return read_source(name_or_path);
}

std::set<std::string> calls_made(const ir::Program& program) {
    std::set<std::string> names;
    for (const ir::Procedure* procedure : ir::procedures(program)) {
        for (const ir::Instruction& instruction : procedure->code) {
            if (const auto* event = std::get_if<ir::Event>(&instruction.action)) names.insert(event->name);
        }
    }
    return names;
}

std::set<std::string> calls_offered(const std::string& name_or_path) {
    std::set<std::string> names;
    for (const automata::Call& call : all_calls(file_with(name_or_path)).calls) {
        if (automata::is_callable(call)) names.insert(call.name);
    }
    return names;
}

ReaderOptions reader_options(const std::string& name_or_path, ReaderChoice choice) {
    const spec::File file = spec::parse(spec::find_source(name_or_path));
    ReaderOptions options{std::move(choice), name_or_path, {}, file.ignores_other_calls};
    for (const automata::Call& call : all_calls(spec::with_handles(file, {{}})).calls) {
        if (automata::is_callable(call)) options.calls[call.name].assign(call.arguments, Parameter::Pointer);
    }
    const spec::Slots slots = spec::first_slots(file, spec::kMaxSlots);
    for (const spec::Signature& signature : file.signatures) {
        for (const spec::Binding& binding : spec::bindings(file, slots, spec::indices_of(signature.name))) {
            options.calls[spec::fill(signature.name, binding)] = signature.parameters;
        }
    }
    options.calls.erase(automata::kThreadStart);
    for (const spec::Observer& observer : file.observers) {
        for (const spec::Rule& rule : observer.rules) options.orders_slots |= !rule.conditions.empty();
    }
    for (const auto& [own, call] : options.choice.bindings) {
        if (options.calls.contains(call) || options.ignores_other_calls) continue;
        std::vector<std::string> names;
        for (const auto& known : options.calls) names.push_back(known.first);
        throw InputError(fmt::format("--bind {}={}: the spec '{}' has no such call{}", own, call, name_or_path,
                                     suggestion(call, names)));
    }
    return options;
}

automata::Spec load_spec(const std::string& name_or_path, const ir::Program& program) {
    return load_spec(name_or_path, program, program);
}

automata::Spec load_spec(const std::string& name_or_path, const ir::Program& structure,
                         const ir::Program& implementation, const std::vector<Handle>& handles) {
    const spec::File file = file_with(name_or_path, handles);
    std::set<std::string> made = calls_made(structure);
    std::set<std::string> names = made;
    for (const ir::Procedure& operation : implementation.operations) {
        if (operation.name == automata::kAllocHook) continue;
        names.insert(operation.name);
        // Only a call of the spec can take a pointer.
        for (const int parameter : operation.parameters) {
            if (implementation.locals[parameter].type.kind == ir::Kind::Pointer) made.insert(operation.name);
        }
    }
    spec::Expansion expansion = spec::expand(file, spec::slots_named(file, names));
    drop_optional(expansion, names);

    // Linking refuses a call that the spec lacks, and the near name may be in a slot that is not used.
    const auto known = [&](const std::string& name) { return automata::find_call(expansion.spec, name).has_value(); };
    if (!file.ignores_other_calls && !std::all_of(made.begin(), made.end(), known)) {
        for (const automata::Call& call : all_calls(file).calls) {
            if (!known(call.name)) expansion.spec.calls.push_back(call);
        }
    }
    return spec::finish(file, expansion);
}

automata::Spec load_spec(const std::string& name_or_path, int slots) {
    return read_spec(spec::find_source(name_or_path), slots);
}

automata::Spec load_spec_beside(const std::string& name_or_path, int slots, const automata::Spec& other) {
    const spec::File file = file_with(name_or_path, spec::some_handles(slots));
    spec::Expansion expansion = spec::expand(file, spec::first_slots(file, slots));
    drop_optional(expansion, names_of_calls(other));
    return spec::finish(file, expansion);
}

automata::Spec load_spec_beside(const std::string& name_or_path, const automata::Spec& other) {
    const spec::File file = file_with(name_or_path);
    return spec::finish(file, spec::expand(file, spec::slots_named(file, names_of_calls(other))));
}

automata::Spec read_spec(const Source& source, int slots) {
    const spec::File file = spec::with_handles(spec::parse(source), spec::some_handles(slots));
    return spec::finish(file, spec::expand(file, spec::first_slots(file, slots)));
}

std::optional<std::string> builtin_offering(const std::set<std::string>& needed,
                                            const std::vector<std::string>& known) {
    std::optional<std::string> best;
    std::pair<std::ptrdiff_t, std::ptrdiff_t> best_score;
    for (const std::string& name : builtin_specs()) {
        const std::set<std::string> offered = calls_offered(name);
        if (spec::parse(spec::find_source(name)).ignores_other_calls ||
            !std::includes(offered.begin(), offered.end(), needed.begin(), needed.end())) {
            continue;
        }
        const std::pair score(
            std::count_if(known.begin(), known.end(), [&](const auto& call) { return offered.contains(call); }),
            -std::ssize(offered));
        if (best && score <= best_score) continue;
        best = name;
        best_score = score;
    }
    return best;
}

std::vector<std::string> builtin_specs() {
    std::vector<std::string> names;
    for (const spec::Builtin& builtin : spec::builtins()) names.emplace_back(builtin.name);
    return names;
}

}  // namespace smr
