// One structure under every built-in spec that its calls fit.
#include "verifier/weakest.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "automata/compare.h"
#include "automata/events.h"
#include "spec/spec.h"
#include "verifier/semantics/splice.h"
#include "verifier/task.h"

namespace smr {
namespace {

ir::Program with_calls_changed(ir::Program program, const automata::CallMap& changed) {
    for (ir::Procedure* procedure : ir::procedures(program)) {
        splicing::replace(procedure->code, [&](ir::Instruction instruction) -> std::optional<splicing::Fragment> {
            auto* event = std::get_if<ir::Event>(&instruction.action);
            if (event == nullptr || !changed.contains(event->name)) return std::nullopt;
            event->name = changed.at(event->name);
            return event->name.empty() ? splicing::Fragment{} : splicing::Fragment{instruction};
        });
    }
    return program;
}

Fitting fit(const ir::Program& program, const automata::Spec& own, const std::string& builtin) {
    Fitting fitting{builtin};
    const std::set<std::string> made = calls_made(program);
    const std::set<std::string> offered = calls_offered(builtin);
    const bool ignores = load_spec(builtin, 0).ignores_other_calls;
    if (!ignores && !std::includes(offered.begin(), offered.end(), made.begin(), made.end())) {
        const auto slots = std::count_if(own.calls.begin() + 1, own.calls.end(),
                                         [&](const automata::Call& call) { return call.arguments > 0; });
        const auto changed = automata::map_calls(own, made, load_spec(builtin, std::max(1, static_cast<int>(slots))));
        if (!changed) return fitting;
        fitting.changed = *changed;
        // What the structure's own spec ignores has no role.
        for (const std::string& call : made) {
            if (!automata::find_call(own, call)) fitting.changed[call] = "";
        }
        std::erase_if(fitting.changed, [](const auto& entry) { return entry.first == entry.second; });
    }
    // A spec with handles or with calls that load is for programs that use those, and such a program for such a spec.
    const automata::Spec outline = load_spec(builtin, 1);
    const bool special = !outline.handle_places.empty() || automata::find_call(outline, automata::kAlloc);
    const bool own_special = !own.handle_places.empty() || automata::find_call(own, automata::kAlloc);
    if (builtin != own.name && !ignores && (special || own_special)) return {builtin};
    fitting.model = link_structure(with_calls_changed(program, fitting.changed), builtin);
    return fitting;
}

std::set<std::string> calls_in(const Model& model) {
    std::set<std::string> calls;
    for (const ir::Instruction& instruction : model.code) {
        if (const auto* event = std::get_if<ir::Event>(&instruction.action)) calls.insert(event->name);
    }
    return calls;
}

bool promises_as_much(const Model& strong, const Model& weak) {
    std::set<std::string> calls = calls_in(strong);
    calls.merge(calls_in(weak));
    return automata::compare(strong.spec, weak.spec, calls).answer == automata::Comparison::Answer::Meets;
}

/// Of two that promise the same, the one that the structure needs less of a scheme for.
bool is_plainer(const automata::Spec& spec, const automata::Spec& other) {
    const auto size = [](const automata::Spec& s) {
        std::size_t states = 0;
        for (const automata::Automaton& automaton : s.automata) states += automaton.states.size();
        return std::pair(states, calls_offered(s.name).size());
    };
    return size(spec) < size(other);
}

}  // namespace

std::vector<Fitting> fit_to_builtins(const ir::Program& program, const std::string& own_spec) {
    const std::set<std::string> made = calls_made(program);
    const std::optional<std::string> name = own_spec.empty() ? builtin_offering(made) : own_spec;
    if (!name) {
        throw InputError(
            fmt::format("no built-in spec has all of the calls {}; name the spec that has them with --spec",
                        fmt::join(made, ", ")));
    }
    const automata::Spec own = load_spec(*name, program);
    Fitting as_written{*name, {}, link_structure(program, *name)};

    const std::vector<std::string> builtins = builtin_specs();
    std::vector<Fitting> fittings;
    if (std::find(builtins.begin(), builtins.end(), *name) == builtins.end()) fittings.push_back(std::move(as_written));
    for (const std::string& builtin : builtins) fittings.push_back(fit(program, own, builtin));
    return fittings;
}

std::vector<std::string> weakest_of(const std::vector<const Fitting*>& safe) {
    std::vector<std::string> weakest;
    for (const Fitting* candidate : safe) {
        const Model& model = *candidate->model;
        const auto is_weaker = [&](const Fitting* other) {
            if (other == candidate || !promises_as_much(model, *other->model)) return false;
            return !promises_as_much(*other->model, model) || is_plainer(other->model->spec, model.spec);
        };
        if (std::none_of(safe.begin(), safe.end(), is_weaker)) weakest.push_back(candidate->spec);
    }
    return weakest;
}

}  // namespace smr
