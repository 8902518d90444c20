// The public interface, on top of the same checks and reports as the command line.
#include "api/smrcheck/smrcheck.h"

#include <fmt/core.h>

#include <chrono>
#include <future>

#include "report/formats.h"
#include "verifier/verify.h"

namespace smrcheck {
namespace {

using Check = std::function<smr::Result(const smr::Model&, const smr::Stop&)>;

constexpr double kMostSeconds = 1e9;
constexpr int kMostJobs = 256;

Verdict public_verdict(smr::Verdict verdict) {
    switch (verdict) {
        case smr::Verdict::Proved: return Verdict::Proved;
        case smr::Verdict::Bounded: return Verdict::Bounded;
        case smr::Verdict::Violation: return Verdict::Violation;
        case smr::Verdict::Error: return Verdict::Error;
        case smr::Verdict::Unknown: break;
    }
    return Verdict::Unknown;
}

smr::Result within_time_limit(const Check& check, const smr::Model& model, double seconds) {
    smr::Stop stop;
    std::future<smr::Result> running = std::async(std::launch::async, [&] { return check(model, stop); });
    if (running.wait_for(std::chrono::duration<double>(seconds)) == std::future_status::timeout) stop.raise();
    smr::Result result = running.get();
    if (stop.raised() && result.verdict == smr::Verdict::Unknown)
        result.reason = fmt::format("the time limit of {} s ran out", seconds);
    return result;
}

smr::report::Report report_of(const char* command, const smr::Task& task, const Request& request, const Check& check) {
    try {
        if (!(request.timeout_seconds > 0)) throw smr::InputError("timeout_seconds must be positive");
        if (request.jobs < 1 || request.jobs > kMostJobs)
            throw smr::InputError(fmt::format("jobs must be from 1 to {}", kMostJobs));
        const std::string& reader = task.reading.reader;
        if (!reader.empty() && reader != "pseudo-c" && reader != "clang") {
            throw smr::InputError("reader must be pseudo-c, clang or empty");
        }
        const smr::Model model = smr::load_model(task);
        smr::Result result = within_time_limit(check, model, std::min(request.timeout_seconds, kMostSeconds));
        return smr::report::make_report(command, task, std::move(result), model);
    } catch (...) {
        return smr::report::make_report(command, task, smr::result_of_exception());
    }
}

Answer answer_of(const char* command, smr::Subject subject, const Request& request, const Reading& reading,
                 const Check& check) {
    const auto start = std::chrono::steady_clock::now();
    smr::Task task{subject, request.program, request.spec};
    task.reading = {reading.reader, reading.compiler_flags, reading.bindings};
    task.strict = reading.strict;
    smr::report::Report report = report_of(command, task, request, check);
    report.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    Answer answer{.verdict = public_verdict(report.result.verdict),
                  .message = report.headline,
                  .text = smr::report::as_text(report, false),
                  .json = smr::report::as_json(report)};
    if (report.fault) {
        answer.fault = report.fault->kind;
        answer.file = smr::report::file_of(report, report.fault->position);
        answer.line = report.fault->position.line;
    } else if (report.result.error) {
        answer.file = report.result.error->file;
        answer.line = report.result.error->line;
    }
    return answer;
}

Check proof_for(const Request& request) {
    return [&request](const smr::Model& model, const smr::Stop& stop) {
        return smr::verify(model, {.jobs = request.jobs, .seed = request.seed}, stop);
    };
}

}  // namespace

Answer verify(const Request& request) { return verify(request, {}); }

Answer verify(const Request& request, const Reading& reading) {
    return answer_of("verify", smr::Subject::Structure, request, reading, proof_for(request));
}

Answer conform(const Request& request) { return conform(request, {}); }

Answer conform(const Request& request, const Reading& reading) {
    return answer_of("conform", smr::Subject::Implementation, request, reading, proof_for(request));
}

Answer explore(const Request& request, const Bounds& bounds) { return explore(request, bounds, {}); }

Answer explore(const Request& request, const Bounds& bounds, const Reading& reading) {
    return answer_of(
        "explore", smr::Subject::Structure, request, reading, [&](const smr::Model& model, const smr::Stop& stop) {
            return smr::check_bounded(model, {.bounds = {bounds.operations, bounds.keys}, .jobs = request.jobs}, stop);
        });
}

const char* version() { return SMRCHECK_VERSION; }

}  // namespace smrcheck
