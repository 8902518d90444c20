// The table of flags.
#include "cli/options.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <stdexcept>

#include "cli/values.h"
#include "frontend/source.h"
#include "verifier/explore/explore.h"

namespace smr::cli {
namespace {

constexpr const char* kReductionNames = "threads|addresses|dead-data|eager-free|partial-order|all";

template <auto Member>
void turn_on(Options& options, const std::string& /*value*/) {
    options.*Member = true;
}

template <auto Member>
void store_text(Options& options, const std::string& value) {
    if (value.empty()) throw InputError("a name");
    options.*Member = value;
}

template <auto Member, int Least, int Most>
void store_number(Options& options, const std::string& value) {
    options.*Member = static_cast<int>(parse_number(value, Least, Most));
}

void store_ops(Options& options, const std::string& value) { options.ops = parse_numbers(value, 0, kMaxOperations); }

void store_timeout(Options& options, const std::string& value) { options.timeout = parse_seconds(value); }

void store_seed(Options& options, const std::string& value) {
    options.seed = parse_number(value, 0, std::numeric_limits<std::uint64_t>::max());
}

void store_shard(Options& options, const std::string& value) {
    constexpr int kMostShards = 100000;
    const std::vector<std::string> parts = split(value, '/');
    try {
        options.shards = static_cast<int>(parse_number(parts.size() == 2 ? parts[1] : "", 1, kMostShards));
        options.shard = static_cast<int>(parse_number(parts[0], 1, options.shards));
    } catch (const InputError&) {
        throw InputError("I/N with I from 1 to N");
    }
}

void store_format(Options& options, const std::string& value) {
    if (value != "dot" && value != "svg") throw InputError("dot or svg");
    options.format = value;
}

void store_reader(Options& options, const std::string& value) {
    if (value != "pseudo-c" && value != "clang") throw InputError("pseudo-c or clang");
    options.reader = value;
}

void store_claim(Options& options, const std::string& value) {
    if (value != "verify" && value != "conform") throw InputError("verify or conform");
    options.claim = value;
}

/// The last '=' parts the two, since the name of a C++ operator may hold one.
void store_binding(Options& options, const std::string& value) {
    const std::size_t sign = value.rfind('=');
    if (sign == 0 || sign == std::string::npos || sign + 1 == value.size()) throw InputError("OWN=CALL");
    if (!options.bindings.emplace(value.substr(0, sign), value.substr(sign + 1)).second) {
        throw InputError("each function once");
    }
}

void store_reduction(Options& options, const std::string& value) {
    const std::vector<std::string> names = split(kReductionNames, '|');
    if (std::find(names.begin(), names.end(), value) == names.end())
        throw InputError(fmt::format("one of {}", kReductionNames));
    options.no_reductions.push_back(value);
}

bool is_memory_model(const std::string& value) { return value == "sc" || value == "tso" || value == "c11"; }

void store_model(Options& options, const std::string& value) {
    if (!is_memory_model(value)) throw InputError("sc, tso or c11");
    options.memory_model = value;
}

void store_memory_limit(Options& options, const std::string& value) { options.memory_bytes = parse_size(value); }

void store_memory(Options& options, const std::string& value) {
    try {
        (is_memory_model(value) ? store_model : store_memory_limit)(options, value);
    } catch (const InputError& expected) {
        throw InputError(fmt::format("{}, or a memory model, sc, tso or c11", expected.what()));
    }
}

}  // namespace

const std::vector<Flag>& all_flags() {
    // clang-format off
    static const std::vector<Flag> flags = {
        {"spec", "SPEC", "The SMR automaton: a built-in name, or a .smr file", store_text<&Options::spec>},
        {"impl", "FILE", "Run on this SMR implementation in place of the automaton", store_text<&Options::impl>},
        {"trace", "FILE", "A violation that was stored with --json", store_text<&Options::trace>},
        {"linearizable", "stack|queue|set|map|FILE", "Also check each history against this sequential reference", store_text<&Options::linearizable>},
        {"match", "OWN=OTHER[,...]", "The reference's operation for one of the program's, or none", store_text<&Options::match>},
        {"progress", "deadlock|obstruction-free|lock-free|wait-free|starvation-free", "Also look for an endless run that breaks this guarantee", store_text<&Options::progress>},
        {"claim", "verify|conform", "The command whose claim is checked (default: the one that made the certificate)", store_claim},
        {"strict", "", "Answer \"unknown\" if the result would lean on an assumption", turn_on<&Options::strict>},
        {"reader", "pseudo-c|clang", "How to read the program (default: by the file). Compiler flags follow --", store_reader},
        {"bind", "OWN=CALL", "The program's function OWN is this call of the spec. May be given again", store_binding, true},
        {"model", "sc|tso|c11", "The memory model. By default sc, and beside a proof also c11 if the source names weak orders", store_model},
        {"leaks", "", "Also report an object that is neither freed nor retired, and that nothing reaches", turn_on<&Options::leaks>},
        {"slots", "N", "Slots in each family of the spec (default 2)", store_number<&Options::slots, 1, 64>},

        {"threads", "N", "Threads (default 2, or as many as --ops lists)", store_number<&Options::threads, 1, kMaxThreads>},
        {"ops", "K[,K...]", "Operations of every thread, or of each in turn (default 2)", store_ops},
        {"keys", "K", "Distinct values of a data_t argument (default 2)", store_number<&Options::keys, 1, kMaxKeys>},
        {"buffer", "N", "Under tso, the most stores in a thread's buffer (default 4); under c11, the most writes that a load may miss (8)", store_number<&Options::buffer, 1, kMaxCapacity>},

        {"timeout", "SECONDS", "Answer \"unknown\" after this time (default: 600 for a proof, 60 for a mutant, else none)", store_timeout},
        {"memory", "SIZE|MODEL", "Either --memory-limit or --model. May be given twice", store_memory, true},
        {"memory-limit", "SIZE", "Answer \"unknown\" above this much memory, such as 2G", store_memory_limit},
        {"jobs", "N", "Cores to use (default: all, up to 8). For a batch, jobs at a time (default 1)", store_number<&Options::jobs, 1, 256>},
        {"seed", "N", "Seed of the random searches (default 1)", store_seed},
        {"prove-only", "", "Do not search for violations: the answer is \"proved\" or \"unknown\"", turn_on<&Options::prove_only>},
        {"no-reduction", kReductionNames, "Switch a reduction of the bounded search off. May be given again", store_reduction, true},
        {"weakest", "", "Try every built-in spec that the calls fit; --spec may then be left out", turn_on<&Options::weakest>},

        {"out", "DIR", "The folder for mutants, or for a batch's results (default: NAME-results, for NAME.json)", store_text<&Options::out>},
        {"random", "N", "Make up to N random mutants of any kind, as --seed picks them", store_number<&Options::random, 1, 100000>},
        {"shard", "I/N", "Run only every Nth job, from the Ith, and write no tables", store_shard},
        {"merge", "", "Run no job, and write the tables from the results of all shards", turn_on<&Options::merge>},

        {"json", "", "Print the result as one JSON object", turn_on<&Options::json>},
        {"explain", "", "Print the invariant beside the source lines", turn_on<&Options::explain>},
        {"full-trace", "", "Print every step of a violation, and not only those that matter", turn_on<&Options::full_trace>},
        {"log", "", "Print each lemma that the prover gives up, and why, on standard error", turn_on<&Options::log>},
        {"certificate", "DIR", "The folder of a proof: its invariant, and its obligations as .smt2 files", store_text<&Options::certificate>},
        {"html", "FILE", "Write the result as a page that steps through a violation, or annotates the source", store_text<&Options::html>},
        {"sarif", "FILE", "Write the result as SARIF 2.1.0", store_text<&Options::sarif>},
        {"output", "FILE", "Write to this file in place of standard output", store_text<&Options::output>},
        {"format", "dot|svg", "The picture's format (default: svg if --output ends in .svg, else dot)", store_format},
        {"source", "", "Print the spec's file as it was written", turn_on<&Options::source>},
        {"promela", "", "Write Promela, the language of Spin", turn_on<&Options::promela>},
        {"conform", "", "The program is an SMR implementation, to be run under its most general client", turn_on<&Options::conform>},
        {"man", "", "Print the man page", turn_on<&Options::man>},
        {"completion", "", "Print the completion script for bash", turn_on<&Options::completion>},
    };
    // clang-format on
    return flags;
}

const Flag& flag_named(std::string_view name) {
    for (const Flag& flag : all_flags()) {
        if (flag.name == name) return flag;
    }
    throw std::logic_error(fmt::format("the table of flags has no --{}", name));
}

std::string spelling(const Flag& flag) { return "--" + flag.name + (flag.value.empty() ? "" : " " + flag.value); }

}  // namespace smr::cli
