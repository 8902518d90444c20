// What all commands that end in a verdict share.
#include "cli/check.h"

#include <fmt/core.h>

#include <algorithm>

#include "cli/resources.h"
#include "cli/terminal.h"
#include "report/files.h"
#include "report/formats.h"
#include "verifier/stronger.h"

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
    for (const std::string& line : session.latest_progress()) {
        result.notes.push_back(fmt::format("Progress of the {}.", line));
    }
}

/// One command from its files to its output. The answer comes from `run`, or else from the session's watcher.
class CheckRun {
  public:
    CheckRun(const std::string& command, const Options& options, const Task& task)
        : command_(command), options_(options), task_(task) {}

    report::Report run(const Checker& check) {
        Session session(options_, [this](const Session& overdue) { return last_words(overdue); });
        Result result;
        bool has_model = false;
        try {
            model_ = load_model(task_);
            has_model = true;
            result = check(model_, session);
        } catch (...) {
            result = result_of_exception();
        }
        session.finish();
        return publish(std::move(result), has_model, session);
    }

  private:
    /// Only a check sets an interim result, so with one the model is complete, and no longer written to.
    [[nodiscard]] int last_words(const Session& session) const {
        try {
            const std::optional<Result> interim = session.interim();
            return print_report(publish(interim.value_or(Result()), interim.has_value(), session), options_.json);
        } catch (...) {
            return print_report(report::make_report(command_, task_, result_of_exception()), options_.json);
        }
    }

    [[nodiscard]] report::Report publish(Result result, bool has_model, const Session& session) const {
        try {
            if (has_model) suggest_stronger_spec(result, task_, model_);
        } catch (...) {
            result = result_of_exception();
        }
        explain_stop(result, session);
        report::Report report = has_model && !result.error
                                    ? report::make_report(command_, task_, std::move(result), model_)
                                    : report::make_report(command_, task_, std::move(result));
        report.seconds = session.seconds();
        report.explain = options_.explain;
        report.full_trace = options_.full_trace;
        if (!options_.html.empty()) report::write_file(options_.html, report::as_html(report));
        if (!options_.sarif.empty()) report::write_file(options_.sarif, report::as_sarif(report));
        return report;
    }

    const std::string& command_;
    const Options& options_;
    const Task& task_;
    Model model_;
};

Reductions reductions_of(const Options& options) {
    const auto keeps = [&](const char* name) {
        return std::none_of(options.no_reductions.begin(), options.no_reductions.end(),
                            [&](const std::string& off) { return off == name || off == "all"; });
    };
    return {.thread_symmetry = keeps("threads"),
            .address_symmetry = keeps("addresses"),
            .dead_variables = keeps("dead-data"),
            .eager_free = keeps("eager-free"),
            .partial_order = keeps("partial-order")};
}

}  // namespace

Task task_of(const Options& options, Subject subject) {
    return {.subject = options.impl.empty() ? subject : Subject::Composition,
            .program = options.operands.at(0),
            .spec = options.spec,
            .implementation = options.impl,
            .memory_model = options.memory_model.value_or("sc"),
            .reading = {options.reader, options.compiler_flags, options.bindings},
            .strict = options.strict};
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
    if (options.memory_model) verify.c11 = options.memory_model == "c11";
    if (options.log) verify.log = [&session](const std::string& line) { session.log(line); };
    return verify;
}

ExploreOptions explore_options(const Options& options, Session& session) {
    return {.bounds = bounds_of(options),
            .reductions = reductions_of(options),
            .jobs = jobs_of(options),
            .memory = static_cast<std::int64_t>(memory_limit_of(options)),
            .progress = session.progress("search"),
            .capacity = options.buffer};
}

int run_check(const std::string& command, const Options& options, const Task& task, const Checker& check) {
    const std::vector<std::string> inputs = {task.program, task.spec, task.implementation, options.trace};
    if (!options.html.empty()) report::check_output_file(options.html, inputs);
    if (!options.sarif.empty()) report::check_output_file(options.sarif, inputs);
    return print_report(CheckRun(command, options, task).run(check), options.json);
}

int print_report(const report::Report& report, bool json) {
    std::FILE* stream = report.result.error && !json ? stderr : stdout;
    const std::string text = json ? report::as_json(report) : report::as_text(report, wants_colour(stream));
    std::fwrite(text.data(), 1, text.size(), stream);
    return exit_code(report.result.verdict);
}

}  // namespace smr::cli
