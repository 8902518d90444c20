// What all commands that end in a verdict share.
#include "cli/check.h"

#include <fmt/core.h>

#include "cli/resources.h"
#include "cli/terminal.h"
#include "report/files.h"
#include "report/formats.h"

namespace smr::cli {
namespace {

constexpr int kDefaultThreads = 2;
constexpr int kDefaultOperations = 2;

/// An engine knows only that it was stopped.
void explain_stop(Result& result, const Session& session) {
    const std::string reason = session.stop_reason();
    if (reason.empty() || result.verdict != Verdict::Unknown) return;
    if (result.reason.starts_with("internal error")) result.notes.push_back(result.reason + ".");
    result.reason = reason;
    for (const std::string& line : session.latest_progress())
        result.notes.push_back(fmt::format("Stopped at {}.", line));
}

report::Report checked(const std::string& command, const Task& task, const Checker& check, Session& session) {
    try {
        const Model model = load_model(task);
        Result result = check(model, session);
        session.finish();
        explain_stop(result, session);
        return report::make_report(command, task, std::move(result), model);
    } catch (...) {
        session.finish();
        Result result = result_of_exception();
        explain_stop(result, session);
        return report::make_report(command, task, std::move(result));
    }
}

void write_outputs(report::Report& report, const Options& options, const Session& session) {
    report.seconds = session.seconds();
    report.explain = options.explain;
    if (!options.html.empty()) report::write_file(options.html, report::as_html(report));
    if (!options.sarif.empty()) report::write_file(options.sarif, report::as_sarif(report));
}

}  // namespace

Task task_of(const Options& options, Subject subject) {
    return {.subject = options.impl.empty() ? subject : Subject::Composition,
            .program = options.operands.at(0),
            .spec = options.spec,
            .implementation = options.impl,
            .memory_model = options.memory_model};
}

Bounds bounds_of(const Options& options) {
    const auto listed = static_cast<int>(options.ops.size());
    if (listed > 1 && options.threads && *options.threads != listed) {
        throw InputError(fmt::format("--ops lists {} threads, but --threads says {}", listed, *options.threads));
    }
    Bounds bounds{options.ops};
    if (listed <= 1) {
        bounds.operations.assign(options.threads.value_or(kDefaultThreads),
                                 listed == 1 ? options.ops[0] : kDefaultOperations);
    }
    bounds.keys = options.keys.value_or(bounds.keys);
    validate(bounds);
    return bounds;
}

VerifyOptions verify_options(const Options& options, Session& session) {
    VerifyOptions verify{.jobs = jobs_of(options),
                         .seed = options.seed,
                         .prove_only = options.prove_only,
                         .certificate = !options.certificate.empty(),
                         .prover_progress = session.progress("prover"),
                         .search_progress = session.progress("search")};
    if (options.log) verify.log = [&session](const std::string& line) { session.log(line); };
    return verify;
}

ExploreOptions explore_options(const Options& options, Session& session) {
    return {.bounds = bounds_of(options),
            .jobs = jobs_of(options),
            .memory = static_cast<std::int64_t>(memory_limit_of(options)),
            .progress = session.progress("search")};
}

int run_check(const std::string& command, const Options& options, const Task& task, const Checker& check) {
    for (const std::string& path : {options.html, options.sarif}) {
        if (!path.empty())
            report::check_output_file(path, {task.program, task.spec, task.implementation, options.trace});
    }
    const auto last_words = [&](const Session& session) {
        Result result;
        explain_stop(result, session);
        report::Report report = report::make_report(command, task, std::move(result));
        try {
            write_outputs(report, options, session);
        } catch (const InputError& error) {
            report.result.notes.emplace_back(error.what());
        }
        return print_report(report, options.json);
    };
    report::Report report;
    {
        Session session(options, last_words);
        report = checked(command, task, check, session);
        write_outputs(report, options, session);
    }
    return print_report(report, options.json);
}

int print_report(const report::Report& report, bool json) {
    std::FILE* stream = report.result.error && !json ? stderr : stdout;
    const std::string text = json ? report::as_json(report) : report::as_text(report, wants_colour(stream));
    std::fwrite(text.data(), 1, text.size(), stream);
    return exit_code(report.result.verdict);
}

}  // namespace smr::cli
