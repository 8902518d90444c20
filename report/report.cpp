// A result put into words.
#include "report/report.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <tuple>

#include "automata/events.h"
#include "report/cause.h"
#include "report/diagnosis.h"
#include "report/open_checks.h"
#include "report/ordering.h"
#include "verifier/qualify.h"
#include "verifier/semantics/implementation.h"
#include "verifier/semantics/publishing.h"

namespace smr::report {
namespace {

std::string claim(const Task& task) {
    if (task.subject == Subject::Implementation) {
        return fmt::format("{} meets the spec {}, for any number of threads, calls and addresses", task.program,
                           task.spec);
    }
    return fmt::format(
        "{} is memory safe {}, for any number of threads, operations and addresses", task.program,
        task.subject == Subject::Composition ? "on " + task.implementation : "under the spec " + task.spec);
}

/// What qualifies a clean verdict stands on its first line.
std::string reservations(const Result& result) {
    std::vector<std::string> parts;
    const auto count = [&](std::size_t n, const char* one, const char* many) {
        if (n > 0) parts.push_back(fmt::format("{} {}", n, n == 1 ? one : many));
    };
    count(result.assumed.size(), "assumption", "assumptions");
    count(result.unreached.size(), "line not reached", "lines not reached");
    return parts.empty() ? "" : fmt::format(" ({})", fmt::join(parts, ", "));
}

/// A proof speaks of sequential consistency, which a reader whose source names weak orders must not miss.
std::string scope_of_proof(const Report& report) {
    if (report.result.searched_c11)
        return ", under sequential consistency; under C11 it was only searched, within bounds";
    return report.has_memory_orders ? ", under sequential consistency alone" : "";
}

std::string headline_of(const Report& report) {
    const Result& result = report.result;
    switch (result.verdict) {
        case Verdict::Proved: return claim(report.task) + scope_of_proof(report) + reservations(result);
        case Verdict::Bounded:
            return fmt::format("{} within {}; larger runs were not checked{}", result.finding,
                               describe(result.bounds.value()), reservations(result));
        case Verdict::Violation: return fmt::format("{}: {}", report.fault->kind, report.fault->message);
        case Verdict::Error: return result.error->what();
        case Verdict::Unknown: break;
    }
    return result.reason;
}

void add_ordering(Report& report, const Model& model, const Trace& trace,
                  std::optional<std::pair<int, int>> unordered) {
    for (Section& section : ordering_sections(model, trace, unordered)) report.sections.push_back(std::move(section));
    report.story.graph = event_graph(model, trace, unordered);
    report.task.memory_model = memory_model_name(trace.schedule.setting.memory);
}

void add_violation(Report& report, const Model& model, const Violation& violation) {
    report.fault = {ir::fault_name(violation.fault), violation.position, fault_message(model, violation)};
    report.story = tell(model, violation.trace, copies_at_stake(model, violation));
    report.sections = diagnose(model, violation, report.task.implementation);
    if (violation.trace.schedule.setting.memory != MemoryModel::C11) report.cause = cause_of(model, violation);
    report.steps_at_stake = steps_at_stake(violation);
    add_ordering(report, model, violation.trace, violation.unordered);
    StoryStep& last = report.story.steps.back();
    if (violation.position.line == 0) report.fault->position = last.position;
    if (violation.unordered) report.fault->position = race_position(model, violation);
    // The faulty event is told as the fault, and not also as something that happened.
    const bool happened = violation.unordered || violation.fault == ir::Fault::Leak;
    if (!happened && !last.beats.empty() && last.beats.back().position == violation.position) last.beats.pop_back();
    last.beats.push_back({Beat::Kind::Fault, report.fault->position, {report.fault->kind}, !happened});
}

void add_refutation(Report& report, const Model& model, const Refutation& refutation) {
    report.fault = {refutation.kind, refutation.position, refutation.message};
    report.story = tell(model, refutation.trace, {});
    report.story.loop = refutation.loop;
    if (refutation.shows_history) report.sections.push_back(operation_history(model, refutation.trace));
    add_ordering(report, model, refutation.trace, std::nullopt);
}

Section unproved_hints(const ProofResult& proof) {
    Section section{"hints", "Hints that were not proved, and so were not used"};
    for (const StatedLemma& hint : proof.unproved_hints) section.entries.push_back({hint.text, hint.position});
    return section;
}

Section searched_bounds(const Result& result) {
    Section section{"searched", "Searched in full, with no fault"};
    constexpr std::size_t kMostBounds = 2;
    std::vector<Bounds> largest = result.searched;
    std::ranges::sort(largest, std::greater(), [](const Bounds& bounds) {
        return std::tuple(std::reduce(bounds.operations.begin(), bounds.operations.end()), bounds.keys,
                          bounds.operations);
    });
    largest.resize(std::min(largest.size(), kMostBounds));
    for (const Bounds& bounds : largest) section.entries.push_back({describe(bounds)});
    return section;
}

Section searched_under_c11(const Result& result) {
    Section section{"searched-c11", "Searched under C11 (RC11), with no fault; that is no proof"};
    for (const Bounds& bounds : result.searched_c11.value_or(std::vector<Bounds>()))
        section.entries.push_back({describe(bounds)});
    return section;
}

Section advice() {
    return {"advice",
            "What to try",
            {{"If the fact is true, paste it in, with the facts that it follows from. A hint is proved like any other "
              "lemma, and never assumed."},
             {"--log prints each lemma that is given up. The first one usually names what is missing."},
             {"If it may be faulty, search larger bounds with --threads and --ops of `explore` or `conform`."}}};
}

Section assumptions(const Result& result) {
    Section section{"assumed", "Assumed"};
    for (const ir::Assumption& each : result.assumed) {
        section.entries.push_back({fmt::format("{} [{}]", each.message, each.kind), each.position});
    }
    return section;
}

Section unreached_lines(const Result& result) {
    Section section{"unreached", !result.bounds
                                     ? "Lines that no sampled run reached (if none can, the proof is vacuous for them)"
                                     : "Lines that no run within the bounds reached"};
    for (const Position& position : result.unreached) section.entries.push_back({"", position});
    return section;
}

void add_open_ends(Report& report) {
    const Result& result = report.result;
    const bool unknown = result.verdict == Verdict::Unknown;
    if (result.proof) {
        for (Section& section : open_checks(report)) report.sections.push_back(std::move(section));
        report.sections.push_back(unproved_hints(*result.proof));
    }
    report.sections.push_back(assumptions(result));
    report.sections.push_back(searched_under_c11(result));
    report.sections.push_back(unknown && !result.vacuous ? searched_bounds(result) : unreached_lines(result));
    if (unknown && result.proof && !result.proof->open.empty() && report.command != "recheck") {
        report.sections.push_back(advice());
    }
}

/// A function that is a helper by mistake has no code unless something calls it, so a clean verdict names its scope.
void add_operations(Report& report, const Model& model) {
    for (const ir::Procedure& operation : model.program.operations) report.operations.push_back(operation.name);
    const char* leaks = report.task.properties.contains("leaks") ? "" : " Leaks were not checked.";
    report.result.notes.push_back(
        fmt::format("Operations checked: {}. Helpers and other methods are checked only where they are called.{}",
                    fmt::join(report.operations, ", "), leaks));
}

void note_defined_calls(Report& report, const Model& model) {
    const auto defined = std::ranges::find_if(model.program.operations, [&](const ir::Procedure& operation) {
        return automata::find_call(model.spec, operation.name).has_value();
    });
    if (defined == model.program.operations.end()) return;
    report.result.notes.push_back(
        fmt::format("'{}' is a call of the spec, and was run as an operation. To check an SMR implementation, use "
                    "`smrcheck conform`.",
                    defined->name));
}

/// A verdict says nothing of a call that no client could make.
void note_missing_calls(Report& report, const Model& model) {
    std::vector<std::string> made;
    bool missing = model.spec.calls.size() == 1;
    for (const automata::Call& call : model.spec.calls) {
        if (find_operation(model.program, call.name) != nullptr) {
            made.push_back(call.name);
        } else if (automata::is_callable(call) && !call.name.ends_with(']')) {
            missing = true;
        }
    }
    if (!missing) return;
    report.result.notes.push_back(
        fmt::format("Of the spec's calls, clients make only these: {}.", fmt::join(made, ", ")));
}

}  // namespace

Report make_report(std::string command, Task task, Result result) {
    Report report{std::move(command), std::move(task), std::move(result)};
    report.headline = headline_of(report);
    return report;
}

Report make_report(std::string command, Task task, Result result, const Model& model) {
    if (const std::shared_ptr<const Model> with_clients = std::exchange(result.model, nullptr)) {
        task.properties[kClients] = "publishing";
        return make_report(std::move(command), std::move(task), std::move(result), *with_clients);
    }
    if (result.proof) task.memory_model = "sc";
    Report report{std::move(command), std::move(task), std::move(result)};
    report.has_memory_orders = model.program.has_memory_orders;
    qualify(report.result, model, report.task.strict);
    report.sources = model.program.sources;
    report.call_sites = model.program.call_sites;
    report.headers = model.program.headers;
    report.task.reading.reader = model.program.reader;
    report.task.implementation_reader = model.program.implementation_reader;
    if (report.result.violation) {
        add_violation(report, model, *report.result.violation);
    } else if (report.result.refutation) {
        add_refutation(report, model, *report.result.refutation);
    } else {
        add_open_ends(report);
    }
    std::erase_if(report.sections, [](const Section& section) { return section.entries.empty(); });
    const Verdict verdict = report.result.verdict;
    if (verdict == Verdict::Proved || verdict == Verdict::Bounded) add_operations(report, model);
    if (model.subject == Subject::Structure) note_defined_calls(report, model);
    if (model.subject == Subject::Implementation && !report.fault) note_missing_calls(report, model);
    if (model.program.has_memory_orders && report.task.memory_model == "sc" && !report.result.searched_c11) {
        report.result.notes.emplace_back(
            "The source names weaker memory orders. They were taken as sequentially consistent.");
    }
    if (report.task.properties.contains(kClients)) {
        report.result.notes.push_back(
            fmt::format("The lines of {} are those of clients that were written for this spec: they publish a node, "
                        "protect and use it, and replace it.",
                        kClientsPath));
    }
    report.headline = headline_of(report);
    return report;
}

const std::string& file_of(const Report& report, Position position) {
    const auto file = static_cast<std::size_t>(position.file);
    return file < report.sources.size() ? report.sources[file].path : report.task.program;
}

std::string code_at(const Report& report, Position position) {
    if (static_cast<std::size_t>(position.file) >= report.sources.size()) return "";
    const std::string line = source_line(report.sources[position.file], position.line);
    const std::size_t first = line.find_first_not_of(" \t");
    return first == std::string::npos ? "" : line.substr(first, line.find_last_not_of(" \t") + 1 - first);
}

std::string footnote(const Report& report) {
    const ReaderChoice& reading = report.task.reading;
    std::string text = reading.reader.empty() ? "" : "Reader: " + reading.reader;
    if (!text.empty()) text += reading.flags.empty() ? ". " : fmt::format(", with {}. ", fmt::join(reading.flags, " "));
    text += fmt::format("Memory model: {}. {:.2f} s",
                        report.task.memory_model == "tso"   ? "total store order (TSO)"
                        : report.task.memory_model == "c11" ? "C11 (RC11)"
                                                            : "sequential consistency",
                        report.seconds);
    for (auto [name, count] : report.result.statistics) {
        std::replace(name.begin(), name.end(), '_', ' ');
        if (count > 0) text += fmt::format(", {}: {}", name, count);
    }
    return text + ".";
}

}  // namespace smr::report
