// A report as SARIF 2.1.0. A violation is one result with a thread flow for each thread. An "unknown" is a result of
// its own, so that a viewer never shows it as a clean run.
#include <fmt/format.h>

#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "report/escape.h"
#include "report/formats.h"
#include "report/places.h"

namespace smr::report {
namespace {

using Sarif = nlohmann::ordered_json;

/// In a SARIF message, brackets make links, and braces placeholders.
Sarif sarif_message(const std::string& text) {
    std::string escaped;
    for (const char letter : printable(text)) {
        if (letter == '[' || letter == ']' || letter == '\\') escaped += '\\';
        escaped.append(letter == '{' || letter == '}' ? 2 : 1, letter);
    }
    return {{"text", escaped}};
}

Sarif sarif_location(const std::string& file, Position position, const std::string& text = "") {
    Sarif location;
    location["physicalLocation"]["artifactLocation"]["uri"] = escape_uri(file);
    if (position.line > 0) location["physicalLocation"]["region"]["startLine"] = position.line;
    if (position.line > 0 && position.column > 0)
        location["physicalLocation"]["region"]["startColumn"] = position.column;
    if (!text.empty()) location["message"] = sarif_message(text);
    return location;
}

Sarif thread_flows(const Report& report) {
    std::map<int, Sarif> flows;
    int order = 0;
    for (const StoryStep& step : report.story.steps) {
        std::vector<std::string> effects;
        for (const Beat& beat : step.beats) effects.insert(effects.end(), beat.effects.begin(), beat.effects.end());
        effects.insert(effects.end(), step.transitions.begin(), step.transitions.end());
        const std::string text =
            fmt::format("{}{}{}", step.actor, effects.empty() ? "" : ": ", fmt::join(effects, ", "));
        flows[step.thread]["id"] = step.actor;
        flows[step.thread]["locations"].push_back(
            {{"location", sarif_location(file_of(report, step.position), step.position, text)},
             {"executionOrder", order++}});
    }
    Sarif list = Sarif::array();
    for (auto& [thread, flow] : flows) list.push_back(std::move(flow));
    return list;
}

Sarif sarif_result(const Report& report, const std::string& rule, const char* level, const std::string& text,
                   Position position) {
    return {{"ruleId", rule},
            {"level", level},
            {"message", sarif_message(text)},
            {"locations", Sarif::array({sarif_location(file_of(report, position), position)})}};
}

Sarif violation_as_sarif(const Report& report) {
    const Fault& fault = *report.fault;
    Sarif result = sarif_result(report, fault.kind, "error", report.headline, fault.position);
    result["codeFlows"] = Sarif::array({Sarif{{"threadFlows", thread_flows(report)}}});
    const auto relate = [&](Position position, const std::string& text) {
        if (position.line == 0) return;
        Sarif related = sarif_location(file_of(report, position), position, text);
        related["id"] = result["relatedLocations"].size();
        result["relatedLocations"].push_back(std::move(related));
    };
    for (const ir::CallSite& call : calls_around(report, fault.position)) relate(call.position, "calls " + call.callee);
    for (const Section& section : report.sections) {
        for (const Entry& entry : section.entries) relate(entry.position, entry.text);
    }
    return result;
}

Sarif sarif_results(const Report& report) {
    const Result& result = report.result;
    Sarif results = Sarif::array();
    if (report.fault) results.push_back(violation_as_sarif(report));
    for (const ir::Assumption& each : result.assumed) {
        results.push_back(sarif_result(report, "assumed", "note", "Assumed: " + each.message, each.position));
    }
    if (result.verdict != Verdict::Unknown) return results;
    results.push_back(sarif_result(report, "unknown", "warning", "Neither proved nor refuted: " + result.reason, {}));
    for (const OpenCheck& check : result.proof ? result.proof->open : std::vector<OpenCheck>()) {
        const std::string text = fmt::format("{} is not ruled out here", ir::fault_name(check.fault));
        results.push_back(sarif_result(report, "unknown", "warning", text, check.position));
    }
    return results;
}

Sarif sarif_invocation(const Result& result) {
    Sarif invocation = {{"executionSuccessful", !result.error}, {"exitCode", exit_code(result.verdict)}};
    if (!result.error) return invocation;
    const InputError& error = *result.error;
    Sarif notification = {{"level", "error"}, {"message", sarif_message(error.what())}};
    if (!error.file.empty())
        notification["locations"].push_back(sarif_location(error.file, {error.line, error.column}));
    invocation["toolExecutionNotifications"].push_back(std::move(notification));
    return invocation;
}

}  // namespace

std::string as_sarif(const Report& report) {
    Sarif results = sarif_results(report);
    Sarif rules = Sarif::array();
    std::set<std::string> used;
    for (const Sarif& result : results) used.insert(result["ruleId"].get<std::string>());
    for (const std::string& rule : used) {
        std::string meaning = "A run with a fault of the kind " + rule;
        if (rule == "assumed") meaning = "The verdict leans on something that was not checked";
        if (rule == "unknown") meaning = "The check ended with neither a proof nor a violation";
        rules.push_back({{"id", rule}, {"shortDescription", sarif_message(meaning)}});
    }
    Sarif run;
    run["tool"]["driver"] = {{"name", "smrcheck"}, {"version", SMRCHECK_VERSION}, {"rules", rules}};
    run["invocations"].push_back(sarif_invocation(report.result));
    run["columnKind"] = "unicodeCodePoints";
    run["results"] = std::move(results);
    run["properties"] = {{"verdict", verdict_name(report.result.verdict)},
                         {"summary", report.headline},
                         {"spec", report.task.spec},
                         {"memoryModel", report.task.memory_model}};
    const Sarif log = {{"$schema", "https://json.schemastore.org/sarif-2.1.0.json"},
                       {"version", "2.1.0"},
                       {"runs", Sarif::array({run})}};
    return log.dump(2, ' ', false, Sarif::error_handler_t::replace) + "\n";
}

}  // namespace smr::report
