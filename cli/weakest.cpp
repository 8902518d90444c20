// `smrcheck verify --weakest`.
#include "report/weakest.h"

#include <fmt/core.h>

#include <algorithm>

#include "cli/check.h"
#include "cli/commands.h"
#include "spec/spec.h"
#include "verifier/weakest.h"

namespace smr::cli {
namespace {

/// A structure that is proved at all is proved well within this, and there are up to eight runs.
constexpr double kSecondsPerSpec = 120;

/// Until its run ends, a spec's answer is "unknown". So the survey can be printed at any moment.
report::Survey blank_survey(const std::vector<Fitting>& fittings, Task task) {
    report::Survey survey{.asked = task.spec};
    for (const Fitting& fitting : fittings) {
        report::SpecTrial& trial = survey.trials.emplace_back(report::SpecTrial{fitting.spec, fitting.changed});
        task.spec = fitting.spec;
        if (fitting.model)
            trial.report = report::make_report("verify", task, unknown_result("it was not checked to the end"));
    }
    return survey;
}

int print_survey(report::Survey survey, const std::vector<Fitting>& fittings, bool json) {
    const std::vector<std::string> builtins = builtin_specs();
    std::vector<const Fitting*> safe;
    for (std::size_t i = 0; i < fittings.size(); ++i) {
        const bool proved = survey.trials[i].report && survey.trials[i].report->result.verdict == Verdict::Proved;
        if (proved && std::count(builtins.begin(), builtins.end(), fittings[i].spec) > 0) safe.push_back(&fittings[i]);
    }
    survey.weakest = weakest_of(safe);
    fmt::print("{}", json ? report::as_json(survey) : report::as_text(survey));
    return exit_code(report::deciding_report(survey).result.verdict);
}

}  // namespace

int run_weakest(Options options) {
    if (!options.certificate.empty() || !options.html.empty() || !options.sarif.empty() || options.explain ||
        options.memory_model == "tso") {
        throw InputError(
            "--certificate, --explain, --html, --sarif and --model tso are for one spec, and not for --weakest");
    }
    options.timeout = options.timeout.value_or(kSecondsPerSpec);
    const Task task = task_of(options);
    const std::vector<Fitting> fittings =
        fit_to_builtins(compile_structure(read_source(task.program), task), task.spec);
    report::Survey survey = blank_survey(fittings, task);
    for (std::size_t i = 0; i < fittings.size(); ++i) {
        if (!fittings[i].model) continue;
        const Model& model = *fittings[i].model;
        Session session(options, [&](const Session&) { return print_survey(survey, fittings, options.json); });
        Result result = verify(model, verify_options(options, session), session.stop());
        session.finish();
        const std::string stopped = session.stop_reason();
        if (result.verdict == Verdict::Unknown && !stopped.empty()) result.reason = stopped;
        report::Report& report = *survey.trials[i].report;
        report = report::make_report("verify", report.task, std::move(result), model);
        report.seconds = session.seconds();
        if (stopped.starts_with("interrupted")) break;
    }
    return print_survey(std::move(survey), fittings, options.json);
}

}  // namespace smr::cli
