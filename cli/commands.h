// The table of commands.
//
// To add a command: a file that defines `int run_NAME(const Options&)`, its declaration here, and a row in
// commands.cpp.
#pragma once

#include <string>
#include <vector>

#include "cli/options.h"

namespace smr::cli {

enum ExitCode : int { Success = 0, Refuted = 1, BadInput = 2, Undecided = 3 };

struct Command {
    std::string name;  ///< One word, or a group and a word: "spec list".
    /// Their names in help. Completion knows SPEC..., and takes the rest for files. The last may end in "..." for one
    /// or more, or stand in brackets for any number.
    std::vector<std::string> operands;
    std::string summary;
    std::vector<std::string> required;  ///< Names of flags.
    std::vector<std::string> optional;
    /// Returns the exit code. An InputError that it throws is reported, as JSON if asked, with exit code 2.
    int (*run)(const Options& options);
};

const std::vector<Command>& all_commands();

/// The required ones, then the optional ones.
std::vector<std::string> flags_of(const Command& command);

/// Whether compiler flags may follow `--`.
bool reads_a_program(const Command& command);

/// "verify PROGRAM --spec SPEC [OPTIONS]"
std::string synopsis(const Command& command);

int run_verify(const Options& options);
int run_explore(const Options& options);
int run_conform(const Options& options);
int run_replay(const Options& options);
int run_recheck(const Options& options);
int run_mutate(const Options& options);
int run_export(const Options& options);
int run_batch(const Options& options);
int run_spec_list(const Options& options);
int run_spec_show(const Options& options);
int run_spec_lint(const Options& options);
int run_spec_draw(const Options& options);
int run_spec_compare(const Options& options);
int run_weakest(Options options);
int run_help(const Options& options);

}  // namespace smr::cli
