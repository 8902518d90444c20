// What all commands that end in a verdict share: loading, limits, and output in every format.
#pragma once

#include <functional>
#include <string>

#include "cli/options.h"
#include "cli/session.h"
#include "report/report.h"
#include "verifier/result.h"
#include "verifier/task.h"
#include "verifier/verify.h"

namespace smr::cli {

/// The first operand, with --spec, --impl and the memory model.
Task task_of(const Options& options, Subject subject = Subject::Structure);

/// --threads, --ops and --keys, with their defaults. Throws InputError.
Bounds bounds_of(const Options& options);

VerifyOptions verify_options(const Options& options, Session& session);
ExploreOptions explore_options(const Options& options, Session& session);

using Checker = std::function<Result(const Model&, Session&)>;

/// Loads the task, runs the check within the limits, writes every output that was asked for, and returns the exit code.
int run_check(const std::string& command, const Options& options, const Task& task, const Checker& check);

/// `run_check` with the prover and the search for violations.
int run_proof(const std::string& command, Options options, const Task& task);

/// `run_check` with the exhaustive search.
int run_bounded(const std::string& command, const Options& options, Task task);

/// Prints a report as text or JSON, and returns its exit code.
int print_report(const report::Report& report, bool json);

}  // namespace smr::cli
