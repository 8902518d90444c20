// The answer of `verify --weakest`.
#include "report/weakest.h"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "report/escape.h"
#include "report/formats.h"

namespace smr::report {
namespace {

std::string trial_details(const SpecTrial& trial) {
    if (!trial.report) return "the calls do not fit";
    std::vector<std::string> parts;
    if (const auto& fault = trial.report->fault) {
        parts.push_back(fmt::format("{} on line {}", fault->kind, fault->position.line));
    } else if (trial.report->result.verdict != Verdict::Proved) {
        parts.push_back(trial.report->headline);
    }
    std::vector<std::string> renamed;
    std::vector<std::string> dropped;
    for (const auto& [call, image] : trial.changed) {
        (image.empty() ? dropped : renamed).push_back(image.empty() ? call : fmt::format("{} as {}", call, image));
    }
    if (!renamed.empty()) parts.push_back(fmt::format("with {}", fmt::join(renamed, ", ")));
    if (!dropped.empty()) parts.push_back(fmt::format("without {}", fmt::join(dropped, ", ")));
    return fmt::format("{}", fmt::join(parts, "; "));
}

}  // namespace

const Report& deciding_report(const Survey& survey) {
    const auto rank = [&](const SpecTrial& trial) {
        if (!trial.report) return 0;
        if (trial.spec == survey.asked) return 5;
        if (!survey.weakest.empty() && trial.spec == survey.weakest.front()) return 4;
        if (trial.report->result.verdict == Verdict::Unknown) return 3;
        return trial.changed.empty() ? 2 : 1;
    };
    const auto lower = [&](const SpecTrial& a, const SpecTrial& b) { return rank(a) < rank(b); };
    return std::max_element(survey.trials.begin(), survey.trials.end(), lower)->report.value();
}

std::string as_text(const Survey& survey) {
    std::size_t width = 0;
    for (const SpecTrial& trial : survey.trials) width = std::max(width, trial.spec.size());
    std::string text;
    for (const SpecTrial& trial : survey.trials) {
        std::string line =
            fmt::format("{:{}}  {:9}  {}", trial.spec, width,
                        trial.report ? verdict_name(trial.report->result.verdict) : "-", trial_details(trial));
        line.erase(line.find_last_not_of(' ') + 1);
        text += printable(line) + "\n";
    }
    text += survey.weakest.empty()
                ? "\nIt was proved under no built-in spec.\n"
                : fmt::format("\nThe weakest under which it is proved: {}.\n", fmt::join(survey.weakest, ", "));
    return text + "Memory model: sequential consistency.\n";
}

std::string as_json(const Survey& survey) {
    using Object = nlohmann::ordered_json;
    Object json = Object::parse(as_json(deciding_report(survey)));
    json["weakest"] = survey.weakest;
    json["specs"] = Object::array();
    for (const SpecTrial& trial : survey.trials) {
        Object entry{{"spec", printable(trial.spec)}, {"fits", trial.report.has_value()}};
        if (trial.report) {
            entry["verdict"] = verdict_name(trial.report->result.verdict);
            entry["message"] = printable(trial.report->headline);
            entry["calls"] = Object::object();
            for (const auto& [call, image] : trial.changed)
                entry["calls"][call] = image.empty() ? Object() : Object(image);
            if (const auto& fault = trial.report->fault)
                entry["fault"] = {{"kind", fault->kind}, {"line", fault->position.line}};
        }
        json["specs"].push_back(entry);
    }
    return json.dump(2) + "\n";
}

}  // namespace smr::report
