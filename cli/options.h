// What the command line says, and the table of flags from which parsing, help, the man page and completion are made.
//
// To add a flag: a member of Options, a row in options.cpp, and its name in the commands that take it (commands.cpp).
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace smr::cli {

struct Options {
    std::vector<std::string> operands;  ///< One for each of Command::operands.

    // What is checked.
    std::string spec;
    std::string impl;
    std::string trace;
    std::optional<std::string> memory_model;
    bool leaks = false;
    std::string linearizable;
    std::string match;
    std::string progress;
    std::string claim;
    int slots = 2;
    bool strict = false;

    // How it is read.
    std::string reader;
    std::map<std::string, std::string> bindings;
    std::vector<std::string> compiler_flags;

    // Bounds.
    std::optional<int> threads;
    std::vector<int> ops;
    std::optional<int> keys;
    std::optional<int> buffer;

    // How.
    std::optional<double> timeout;  ///< In seconds.
    std::optional<std::uint64_t> memory_bytes;
    std::optional<int> jobs;
    std::uint64_t seed = 1;
    std::optional<int> random;  ///< The number of random mutants.
    bool prove_only = false;
    bool weakest = false;
    std::vector<std::string> no_reductions;

    // Batches.
    std::string out;
    int shard = 1;
    int shards = 1;
    bool merge = false;

    // Output.
    bool json = false;
    bool explain = false;
    bool full_trace = false;
    bool log = false;
    std::string certificate;
    std::string html;
    std::string sarif;
    std::string output;
    std::string format;
    bool source = false;
    bool promela = false;
    bool conform = false;
    bool man = false;
    bool completion = false;
};

struct Flag {
    std::string name;   ///< Without the dashes.
    std::string value;  ///< What help calls its value; "" for a switch. Completion knows FILE, DIR, SPEC and "a|b".
    std::string help;
    /// Throws InputError with what was expected, such as "a number from 1 to 64".
    void (*store)(Options& options, const std::string& value);
    bool repeats = false;
};

const std::vector<Flag>& all_flags();
const Flag& flag_named(std::string_view name);

/// "--spec SPEC"
std::string spelling(const Flag& flag);

}  // namespace smr::cli
