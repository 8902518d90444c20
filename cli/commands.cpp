// The table of commands.
#include "cli/commands.h"

#include <algorithm>

namespace smr::cli {

const std::vector<Command>& all_commands() {
    // clang-format off
    static const std::vector<Command> commands = {
        {"verify", {"PROGRAM"}, "Prove memory safety for any number of threads, or find a violation",
         {"spec"}, {"strict", "reader", "bind", "prove-only", "weakest", "certificate", "explain", "log", "timeout", "model", "memory-limit", "memory", "jobs", "seed", "json",
                    "full-trace", "html", "sarif"},
         run_verify},
        {"explore", {"PROGRAM"}, "Search every run within bounds, under --spec or on --impl",
         {}, {"spec", "impl", "strict", "reader", "bind", "threads", "ops", "keys", "linearizable", "match", "progress", "buffer", "leaks",
              "no-reduction", "timeout", "model", "memory-limit", "memory", "jobs", "seed", "json", "full-trace", "html", "sarif"},
         run_explore},
        {"conform", {"IMPLEMENTATION"}, "Prove that an SMR implementation meets the spec; with bounds, only search",
         {"spec"}, {"strict", "reader", "bind", "threads", "ops", "keys", "buffer", "leaks", "prove-only", "certificate", "explain", "log", "timeout", "model", "memory-limit", "memory",
                    "no-reduction", "jobs", "seed", "json", "full-trace", "html", "sarif"},
         run_conform},
        {"replay", {"PROGRAM"}, "Run the trace of a stored --json result again",
         {"trace"}, {"spec", "impl", "reader", "bind", "timeout", "model", "memory-limit", "memory", "json", "full-trace", "html", "sarif"},
         run_replay},
        {"recheck", {"PROGRAM"}, "Check a stored proof against the program, with no search",
         {"spec", "certificate"}, {"claim", "strict", "reader", "bind", "explain", "timeout", "model", "memory-limit", "memory", "jobs", "json", "html", "sarif"},
         run_recheck},
        {"spec list", {}, "List the built-in specs",
         {}, {"slots", "json"}, run_spec_list},
        {"spec show", {"SPEC"}, "Print a spec's automata as the engines use them",
         {}, {"slots", "source", "json"}, run_spec_show},
        {"spec lint", {"SPEC"}, "Find the parts of a spec that can never matter",
         {}, {"slots", "json"}, run_spec_lint},
        {"spec draw", {"SPEC"}, "Draw a spec's automata with Graphviz",
         {}, {"slots", "format", "output"}, run_spec_draw},
        {"spec compare", {"SPEC1", "SPEC2"}, "Tell whether every implementation of SPEC1 also meets SPEC2",
         {}, {"slots", "json"}, run_spec_compare},
        {"mutate", {"PROGRAM"}, "Drop, move or weaken each protect, validation and retire, and tell which are needed",
         {}, {"spec", "reader", "bind", "out", "random", "timeout", "model", "memory-limit", "memory", "jobs", "seed", "json"},
         run_mutate},
        {"export", {"PROGRAM"}, "Write the bounded model for Spin to standard output",
         {"promela"}, {"spec", "impl", "reader", "bind", "conform", "threads", "ops", "keys"},
         run_export},
        {"batch", {"MANIFEST"}, "Run many jobs, and write tables and a plot",
         {}, {"out", "jobs", "shard", "merge", "json"},
         run_batch},
        {"help", {"[COMMAND]"}, "Describe the commands, or one of them",
         {}, {"man", "completion"}, run_help},
    };
    // clang-format on
    return commands;
}

std::vector<std::string> flags_of(const Command& command) {
    std::vector<std::string> names = command.required;
    names.insert(names.end(), command.optional.begin(), command.optional.end());
    return names;
}

bool reads_a_program(const Command& command) { return std::ranges::count(command.optional, "reader") > 0; }

std::string synopsis(const Command& command) {
    std::string text = command.name;
    for (const std::string& operand : command.operands) text += " " + operand;
    for (const std::string& name : command.required) text += " " + spelling(flag_named(name));
    if (!command.optional.empty()) text += " [OPTIONS]";
    return reads_a_program(command) ? text + " [-- COMPILER-FLAGS]" : text;
}

}  // namespace smr::cli
