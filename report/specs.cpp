// What the `spec` commands print.
#include "report/specs.h"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "automata/events.h"
#include "report/escape.h"
#include "report/formats.h"

namespace smr::report {
namespace {

using SpecJson = nlohmann::ordered_json;
using Answer = automata::Comparison::Answer;

std::string with_format(const SpecJson& members) {
    SpecJson json{{"format", kResultFormat}};
    json.update(members);
    return json.dump(2, ' ', false, SpecJson::error_handler_t::replace) + "\n";
}

std::vector<automata::Call> client_calls(const automata::Spec& spec) {
    std::vector<automata::Call> calls = spec.calls;
    std::erase_if(calls, [](const automata::Call& call) { return !automata::is_callable(call); });
    return calls;
}

bool is_for_other_handle(const automata::Spec& spec, const automata::Call& call) {
    return !spec.handle_places.contains(call.name) &&
           spec.handle_places.contains(call.name.substr(0, call.name.rfind('_')));
}

std::string signature_with_handle(const automata::Spec& spec, const automata::Call& call) {
    std::string text = spec::signature(call);
    if (!spec.handle_places.contains(call.name)) return text;
    if (text.ends_with("()")) return text.insert(text.size() - 1, "handle");
    return spec.handle_places.at(call.name) == 0 ? text.insert(call.name.size() + 1, "handle, ")
                                                 : text.insert(text.size() - 1, ", handle");
}

SpecJson outline_json(const spec::Description& description) {
    const automata::Spec& spec = description.spec;
    SpecJson json{{"name", spec.name},
                  {"summary", description.summary},
                  {"calls", SpecJson::array()},
                  {"ignores_other_calls", spec.ignores_other_calls},
                  {"nestings", SpecJson::array()}};
    for (const automata::Call& call : client_calls(spec)) {
        json["calls"].push_back({{"name", call.name}, {"arguments", call.arguments}});
        if (call.source >= 0) json["calls"].back()["source"] = call.source;
        if (spec.handle_places.contains(call.name)) json["calls"].back()["handle"] = spec.handle_places.at(call.name);
    }
    for (const automata::Nesting& nesting : spec.nestings) {
        json["nestings"].push_back(
            {{"open", spec.calls[nesting.open].name}, {"close", spec.calls[nesting.close].name}});
    }
    return json;
}

SpecJson automaton_json(const automata::Spec& spec, const spec::Instance& instance) {
    SpecJson json{{"name", instance.automaton.name},
                  {"threads", instance.thread_variables},
                  {"pointers", SpecJson::array()},
                  {"states", instance.automaton.states},
                  {"initial", spec::state_text(instance, 0)},
                  {"final", instance.final_state},
                  {"transitions", SpecJson::array()}};
    if (instance.automaton.watches_address) json["pointers"].push_back(instance.pointer_variable);
    for (const automata::Transition& transition : instance.automaton.transitions) {
        json["transitions"].push_back({{"from", spec::state_text(instance, transition.from)},
                                       {"event", spec::event_text(spec, instance, transition)},
                                       {"to", spec::state_text(instance, transition.to)}});
    }
    return json;
}

std::vector<std::string> address_names(const automata::Occurrence& occurrence) {
    std::vector<std::string> names;
    for (const int address : occurrence.addresses) {
        names.push_back(address == automata::kOther ? "null" : std::string(1, static_cast<char>('A' + address)));
    }
    return names;
}

std::string comparison_in_words(const std::string& first, const std::string& second,
                                const automata::Comparison& found) {
    switch (found.answer) {
        case Answer::Meets: return fmt::format("every implementation of {} also meets {}", first, second);
        case Answer::AllowsMore: return fmt::format("{} allows a history whose last event {} forbids", first, second);
        case Answer::AsksMore:
            return fmt::format("a client of {} may make a call that breaks the rules of {}", second, first);
        case Answer::Unknown: break;
    }
    if (found.searched.threads == 0) return "these specs have too many states to compare; try fewer --slots";
    return fmt::format(
        "no history with up to {} thread(s) and {} address(es) tells them apart, but that could not be shown for all",
        found.searched.threads, found.searched.addresses);
}

/// A call that returns at once takes one line.
std::string history_text(const automata::Comparison& found) {
    const std::vector<automata::Occurrence>& history = found.history;
    std::vector<std::pair<std::string, std::string>> rows{{"", found.objector}};
    if (!found.states.empty()) rows.emplace_back("", found.states.front());
    for (std::size_t i = 0; i < history.size(); ++i) {
        const automata::Occurrence& occurrence = history[i];
        std::string name = automata::event_name(found.calls, occurrence.event);
        if (automata::is_enter(occurrence.event) && i + 2 < history.size() &&
            history[i + 1].thread == occurrence.thread && history[i + 1].event == occurrence.event + 1) {
            name = found.calls.calls[automata::call_of(occurrence.event)].name;
            ++i;
        }
        const bool is_last = i + 1 == history.size();
        rows.emplace_back(
            fmt::format("thread {}  {}({})", occurrence.thread + 1, name, fmt::join(address_names(occurrence), ", ")),
            is_last                ? "forbidden"
            : found.states.empty() ? ""
                                   : found.states[i + 1]);
    }
    std::size_t width = 0;
    for (const auto& [event, state] : rows) width = std::max(width, event.size());
    std::string text;
    for (const auto& [event, state] : rows) {
        text += state.empty() ? fmt::format("  {}\n", event) : fmt::format("  {:{}}    {}\n", event, width, state);
    }
    return text;
}

SpecJson history_json(const automata::Comparison& found) {
    SpecJson history = SpecJson::array();
    for (std::size_t i = 0; i < found.history.size(); ++i) {
        const automata::Occurrence& occurrence = found.history[i];
        history.push_back({{"thread", occurrence.thread + 1},
                           {"event", automata::event_name(found.calls, occurrence.event)},
                           {"addresses", address_names(occurrence)}});
        if (!found.states.empty()) history.back()["state_before"] = found.states[i];
    }
    return history;
}

}  // namespace

std::string list_specs(const std::vector<spec::Description>& specs, bool json) {
    SpecJson list = SpecJson::array();
    std::string text;
    for (const spec::Description& description : specs) {
        list.push_back(outline_json(description));
        std::vector<std::string> calls;
        for (const automata::Call& call : client_calls(description.spec)) {
            if (!is_for_other_handle(description.spec, call))
                calls.push_back(signature_with_handle(description.spec, call));
        }
        text +=
            fmt::format("{:13}{}\n{:13}{}\n", description.spec.name, description.summary, "", fmt::join(calls, ", "));
    }
    return json ? with_format({{"specs", list}}) : text;
}

std::string show_spec(const spec::Description& description, bool json) {
    if (!json) {
        spec::Description shown = description;
        shown.summary = printable(shown.summary);
        return spec::as_smr(shown);
    }
    SpecJson members = outline_json(description);
    members["automata"] = SpecJson::array();
    for (const spec::Instance& instance : description.automata) {
        members["automata"].push_back(automaton_json(description.spec, instance));
    }
    return with_format(members);
}

std::string show_findings(const Source& source, const std::vector<spec::Finding>& findings, bool json) {
    SpecJson list = SpecJson::array();
    std::string text;
    for (const spec::Finding& finding : findings) {
        const char* level = finding.warning ? "warning" : "note";
        list.push_back({{"kind", finding.kind},
                        {"level", level},
                        {"message", finding.message},
                        {"file", source.path},
                        {"line", finding.position.line},
                        {"column", finding.position.column}});
        text += fmt::format("{}:{}:{}: {}: {} [{}]\n", printable(source.path), finding.position.line,
                            finding.position.column, level, finding.message, finding.kind);
    }
    if (json) return with_format({{"findings", list}});
    return findings.empty() ? printable(source.path) + ": no findings\n" : text;
}

std::string show_comparison(const std::string& first, const std::string& second, const automata::Comparison& comparison,
                            bool json) {
    const std::string message = printable(comparison_in_words(first, second, comparison));
    const bool refuted = !comparison.history.empty();
    const bool meets = comparison.answer == Answer::Meets;
    if (!json) {
        if (refuted) return fmt::format("no: {}\n\n{}", message, history_text(comparison));
        return fmt::format("{}: {}\n", meets ? "yes" : "unknown", message);
    }
    const Verdict undecided = refuted ? Verdict::Violation : Verdict::Unknown;
    SpecJson members{{"verdict", verdict_name(meets ? Verdict::Proved : undecided)}, {"message", message}};
    if (refuted) members["history"] = history_json(comparison);
    if (!comparison.objector.empty()) members["automaton"] = comparison.objector;
    return with_format(members);
}

}  // namespace smr::report
