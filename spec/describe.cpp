// A spec as the engines see it, in a form for people: as a .smr file, or as a picture.
#include "spec/describe.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "automata/coverage.h"
#include "automata/events.h"
#include "spec/handles.h"

namespace smr::spec {
namespace {

/// All transitions from one state to another.
struct Arrow {
    int from;
    int to;
    std::vector<std::string> events;
};

std::vector<Arrow> arrows_of(const automata::Spec& spec, const Instance& instance) {
    std::vector<Arrow> arrows;
    std::map<std::pair<int, int>, std::size_t> places;
    for (const automata::Transition& transition : instance.automaton.transitions) {
        const auto [place, is_new] = places.emplace(std::pair(transition.from, transition.to), arrows.size());
        if (is_new) arrows.push_back({transition.from, transition.to, {}});
        arrows[place->second].events.push_back(event_text(spec, instance, transition));
    }
    return arrows;
}

/// Labels and joined names are chosen for readers, so two may be alike.
void make_names_distinct(Instance& instance) {
    std::set<std::string> seen;
    const auto keep_apart = [&](std::string& name) {
        while (!seen.insert(name).second) name += "_";
    };
    for (std::string& name : instance.automaton.states) keep_apart(name);
    keep_apart(instance.final_state);
}

std::string observer_text(const automata::Spec& spec, const Instance& instance) {
    const automata::Nondeterministic& automaton = instance.automaton;
    std::string text = fmt::format("observer {} {{\n", automaton.name);
    if (automaton.threads > 0 || automaton.watches_address) text += "    variables:\n";
    if (automaton.threads > 0) text += fmt::format("        thread {};\n", fmt::join(instance.thread_variables, ", "));
    if (automaton.watches_address) text += fmt::format("        pointer {};\n", instance.pointer_variable);
    text += "    states:\n";
    for (int state = 0; state < std::ssize(automaton.states); ++state) {
        text += fmt::format("        {}{};\n", automaton.states[state], state == 0 ? " [initial]" : "");
    }
    text += fmt::format("        {} [final];\n    transitions:\n", instance.final_state);
    for (const Arrow& arrow : arrows_of(spec, instance)) {
        text += fmt::format("        {} -- {} >> {};\n", state_text(instance, arrow.from),
                            fmt::join(arrow.events, " | "), state_text(instance, arrow.to));
    }
    return text + "}\n";
}

/// Text for a quoted string. Only a file's name can hold such characters, since the grammar's names cannot.
std::string dot_escaped(const std::string& text) {
    std::string escaped;
    for (const char c : text) {
        if (c == '"' || c == '\\') escaped += '\\';
        if (c == '&') {
            escaped += "&amp;";
        } else {
            escaped += c >= ' ' && c <= '~' ? c : '?';
        }
    }
    return escaped;
}

std::string cluster_text(const automata::Spec& spec, const Instance& instance, int number) {
    const auto node = [&](int state) {
        return state == automata::kFinal ? fmt::format("a{}_final", number) : fmt::format("a{}_{}", number, state);
    };
    std::vector<std::string> variables = instance.thread_variables;
    if (instance.automaton.watches_address) variables.push_back(instance.pointer_variable);
    std::string text = fmt::format("  subgraph cluster_{} {{\n    label=\"{}({})\";\n", number, instance.automaton.name,
                                   fmt::join(variables, ", "));
    text += fmt::format("    a{0}_start [shape=point];\n    a{0}_start -> {1};\n", number, node(0));
    for (int state = automata::kFinal; state < std::ssize(instance.automaton.states); ++state) {
        text += fmt::format("    {} [label=\"{}\"{}];\n", node(state), state_text(instance, state),
                            state == automata::kFinal ? ", peripheries=2, color=firebrick" : "");
    }
    for (const Arrow& arrow : arrows_of(spec, instance)) {
        text += fmt::format("    {} -> {} [label=\"{}\"{}];\n", node(arrow.from), node(arrow.to),
                            fmt::join(arrow.events, "\\n"),
                            arrow.to == automata::kFinal ? ", color=firebrick, fontcolor=firebrick" : "");
    }
    return text + "  }\n";
}

}  // namespace

std::string summary_of(const Source& source) {
    const std::string line = source_line(source, 1);
    return line.starts_with("//") ? line.substr(std::min(line.find_first_not_of("/ \t"), line.size())) : "";
}

Description describe(const Source& source, int slots) {
    const File file = with_handles(parse(source), some_handles(slots));
    const Expansion expansion = expand(file, first_slots(file, slots));
    Description description{summary_of(source), finish(file, expansion), {}};
    auto instance = expansion.instances.begin();
    for (const automata::Automaton& automaton : description.spec.automata) {
        while (instance->automaton.name != automaton.name) ++instance;
        Instance& shown = description.automata.emplace_back();
        shown.automaton = automata::as_transitions(description.spec, automaton);
        shown.thread_variables = instance->thread_variables;
        shown.pointer_variable = instance->pointer_variable;
        shown.final_state = instance->final_state;
        make_names_distinct(shown);
    }
    return description;
}

std::string signature(const automata::Call& call) {
    std::vector<std::string> parameters(call.arguments, "pointer");
    if (call.source >= 0) parameters.insert(parameters.begin() + call.source, "source");
    return fmt::format("{}({})", call.name, fmt::join(parameters, ", "));
}

std::string event_text(const automata::Spec& spec, const Instance& instance, const automata::Transition& transition) {
    std::vector<std::vector<std::string>> terms(1 + automata::arguments_of(spec, transition.event));
    const auto add = [&](int place, unsigned bit, const std::string& variable) {
        if ((transition.required & bit) != 0) terms[place].push_back(variable);
        if ((transition.excluded & bit) != 0) terms[place].push_back("!" + variable);
    };
    for (int thread = 0; thread < std::ssize(instance.thread_variables); ++thread) {
        add(0, automata::thread_bit(thread), instance.thread_variables[thread]);
    }
    for (int place = 1; place < std::ssize(terms); ++place) {
        add(place, automata::names_address(place - 1), instance.pointer_variable);
    }
    std::vector<std::string> arguments;
    arguments.reserve(terms.size());
    for (const auto& all : terms) arguments.push_back(all.empty() ? "*" : fmt::format("{}", fmt::join(all, " & ")));
    return fmt::format("{}({})", automata::event_name(spec, transition.event), fmt::join(arguments, ", "));
}

const std::string& state_text(const Instance& instance, int state) {
    return state == automata::kFinal ? instance.final_state : instance.automaton.states[state];
}

std::string as_smr(const Description& description) {
    const automata::Spec& spec = description.spec;
    std::string text = description.summary.empty() ? "" : "// " + description.summary + "\n";
    for (const automata::Call& call : spec.calls) {
        if (automata::is_callable(call) || call.kind == automata::Call::Kind::Route)
            text += "call " + signature(call) + ";\n";
    }
    for (const automata::Nesting& nesting : spec.nestings) {
        text += fmt::format("nest {}, {};\n", spec.calls[nesting.open].name, spec.calls[nesting.close].name);
    }
    if (spec.ignores_other_calls) text += "ignore other calls;\n";
    for (const Instance& instance : description.automata) text += "\n" + observer_text(spec, instance);
    return text;
}

std::string as_dot(const Description& description) {
    std::string text = fmt::format(
        "digraph spec {{\n  label=\"{}{}\";\n  labelloc=t;\n  graph [fontname=Helvetica, color=gray];\n"
        "  node [fontname=Helvetica, shape=box, style=rounded];\n  edge [fontname=Helvetica, fontsize=10];\n",
        dot_escaped(description.spec.name), description.automata.empty() ? " has no automata" : "");
    for (int i = 0; i < std::ssize(description.automata); ++i) {
        text += cluster_text(description.spec, description.automata[i], i);
    }
    return text + "}\n";
}

}  // namespace smr::spec
