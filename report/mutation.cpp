// Words a mutation study. A part is needed only if the program is proved and a run without the part has a fault, and
// unneeded only if the program without it is proved; anything else leaves the question open. An order could be weaker
// if a search under C11 finds no fault with a weaker one, which holds within its bounds alone.
#include "report/mutation.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>

#include "report/escape.h"
#include "report/formats.h"

namespace smr::report {
namespace {

/// The trials that change one part of the program.
using Part = std::vector<const Trial*>;

std::vector<Part> parts_of(const MutationStudy& study) {
    std::map<std::pair<Position, std::string>, Part> by_place;
    for (const Trial& trial : study.trials) by_place[{trial.mutant.position, trial.mutant.code}].push_back(&trial);
    std::vector<Part> parts;
    parts.reserve(by_place.size());
    for (auto& [place, part] : by_place) parts.push_back(std::move(part));
    return parts;
}

std::optional<bool> is_needed(const MutationStudy& study, const Part& part) {
    if (part[0]->mutant.subject == Mutant::Subject::Order) {
        const auto count = [&](Verdict verdict) {
            return std::ranges::count_if(part,
                                         [&](const Trial* t) { return t->outcome && t->outcome->verdict == verdict; });
        };
        if (count(Verdict::Bounded) > 0) return false;
        return count(Verdict::Violation) == std::ssize(part) ? std::optional(true) : std::nullopt;
    }
    for (const Trial* trial : part) {
        if (trial->mutant.change != Mutant::Change::Drop || !trial->outcome) continue;
        if (trial->outcome->verdict == Verdict::Proved) return false;
        if (trial->outcome->verdict == Verdict::Violation && study.original->verdict == Verdict::Proved) return true;
    }
    return std::nullopt;
}

std::string need_in_words(const MutationStudy& study, const Part& part) {
    const Mutant::Subject subject = part[0]->mutant.subject;
    if (!study.original || subject == Mutant::Subject::Other) return "";
    const std::optional<bool> needed = is_needed(study, part);
    if (!needed) return ": undecided";
    if (*needed) return ": needed";
    if (subject == Mutant::Subject::Order) return ": could be weaker, within the bounds";
    return subject == Mutant::Subject::Retire ? ": needed only against a leak" : ": not needed for memory safety";
}

std::string outcome_in_words(const Outcome& outcome) {
    const std::string verdict = verdict_name(outcome.verdict);
    if (outcome.fault)
        return fmt::format("{}: {} on line {}", verdict, outcome.fault->kind, outcome.fault->position.line);
    if (outcome.bounds) return fmt::format("{}: no fault within {}", verdict, describe(*outcome.bounds));
    return outcome.reason.empty() ? verdict : verdict + ": " + printable(outcome.reason);
}

std::string tally(const MutationStudy& study) {
    std::map<Verdict, int> counts;
    for (const Trial& trial : study.trials) {
        if (trial.outcome) ++counts[trial.outcome->verdict];
    }
    std::string text = fmt::format("{} mutant{}", study.trials.size(), study.trials.size() == 1 ? "" : "s");
    for (const auto& [verdict, count] : counts) {
        text += fmt::format("{} {} {}", verdict == counts.begin()->first ? ":" : ",", count, verdict_name(verdict));
    }
    return text;
}

void add_outcome(nlohmann::ordered_json& json, const std::optional<Outcome>& outcome) {
    if (!outcome) return;
    json["verdict"] = verdict_name(outcome->verdict);
    if (outcome->fault) json["fault"] = {{"kind", outcome->fault->kind}, {"line", outcome->fault->position.line}};
    if (outcome->bounds) {
        const Bounds& bounds = *outcome->bounds;
        json["bounds"] = {{"threads", bounds.operations.size()}, {"ops", bounds.operations}, {"keys", bounds.keys}};
    }
    if (!outcome->reason.empty()) json["reason"] = outcome->reason;
}

}  // namespace

Outcome outcome_of(const Report& report) {
    const Result& result = report.result;
    return {result.verdict, report.fault, result.error ? result.error->what() : result.reason,
            result.verdict == Verdict::Bounded ? result.bounds : std::nullopt};
}

std::string as_text(const MutationStudy& study) {
    std::string text = printable(study.task.program);
    if (study.original)
        text += fmt::format(" under {}: {}", printable(study.task.spec), outcome_in_words(*study.original));
    text += "\n";
    std::size_t width = 0;
    for (const Trial& trial : study.trials) width = std::max(width, trial.mutant.description.size());
    for (const Part& part : parts_of(study)) {
        const Mutant& subject = part[0]->mutant;
        text += fmt::format("\nline {}, {}{}\n", subject.position.line, printable(subject.code),
                            need_in_words(study, part));
        for (const Trial* trial : part) {
            std::string rest = trial->outcome ? "  " + outcome_in_words(*trial->outcome) : "";
            if (!trial->file.empty()) rest += fmt::format("  ({})", printable(trial->file));
            text += fmt::format("    {:{}}{}\n", trial->mutant.description, rest.empty() ? 1 : width, rest);
        }
    }
    text += "\n" + tally(study) + ".";
    if (study.original) text += " Each has one change, so two parts may each be safe to drop, but not both.";
    return text + "\n";
}

std::string as_json(const MutationStudy& study) {
    nlohmann::ordered_json json = {{"format", kResultFormat}};
    add_outcome(json, study.original);
    json.update({{"command", "mutate"}, {"program", study.task.program}});
    if (study.original) json.update({{"spec", study.task.spec}, {"memory_model", study.task.memory_model}});
    json["parts"] = nlohmann::ordered_json::array();
    for (const Part& part : parts_of(study)) {
        const Mutant& subject = part[0]->mutant;
        nlohmann::ordered_json entry = {{"kind", subject_name(subject.subject)},
                                        {"line", subject.position.line},
                                        {"column", subject.position.column},
                                        {"code", subject.code},
                                        {"needed", nullptr}};
        if (const std::optional<bool> needed = is_needed(study, part)) entry["needed"] = *needed;
        for (const Trial* trial : part) {
            nlohmann::ordered_json mutant = {{"change", change_name(trial->mutant.change)},
                                             {"description", trial->mutant.description}};
            if (!trial->file.empty()) mutant["file"] = trial->file;
            add_outcome(mutant, trial->outcome);
            entry["mutants"].push_back(std::move(mutant));
        }
        json["parts"].push_back(std::move(entry));
    }
    return json.dump(-1, ' ', false, nlohmann::ordered_json::error_handler_t::replace) + "\n";
}

}  // namespace smr::report
