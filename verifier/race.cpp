// The prover and the search for violations, side by side.
#include "verifier/race.h"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <thread>

#include "verifier/explore/explore.h"
#include "verifier/pace.h"

namespace smr {
namespace {

/// When the prover's samples meet a fault, the search may still use this much time in all. Its violation is preferred,
/// so that a shallow fault is shown as the same run every time.
constexpr double kSecondsForShallowFaults = 0.3;

struct ProverOutcome {
    Result result;
    std::optional<Violation> violation;
};

struct SearchOutcome {
    std::optional<HuntResult> found;
    std::string failure;
    std::optional<HuntResult> under_c11;

    [[nodiscard]] bool has_violation() const {
        return (found && found->violation) || (under_c11 && under_c11->violation);
    }
};

ProverOutcome run_prover(const Engines& engines, Pace& pace, const Stop& stop) {
    try {
        ProverOutcome outcome{
            proof_result(engines.prove(stop, [&](std::int64_t turns) { pace.before_proving(turns); }))};
        const std::optional<Schedule>& fault = outcome.result.proof->fault;
        if (fault && engines.search) {
            outcome.violation = engines.confirm(*fault, stop);
            if (!outcome.violation)
                outcome.result = unknown_result(
                    "a sampled run leaves what is modelled, as past a limit on recursion or on an array's length, or "
                    "faults "
                    "only for values that the prover does not compute");
        }
        return outcome;
    } catch (...) {
        return {result_of_exception()};
    }
}

void keep_common_lines(std::vector<Position>& lines, const std::vector<Position>& others) {
    std::erase_if(lines, [&](const Position& line) {
        return std::none_of(others.begin(), others.end(),
                            [&](const Position& other) { return other.line == line.line && other.file == line.file; });
    });
}

void note_c11(const HuntResult& found, Result& result) {
    result.searched_c11 = found.searched;
    if (!found.filled) return;
    result.notes.push_back(
        fmt::format("Under C11, runs in which a load misses over {} writes to its place were not searched.",
                    default_capacity(MemoryModel::C11)));
}

Result combine(ProverOutcome prover, SearchOutcome search) {
    std::optional<Violation> violation = std::move(prover.violation);
    if (search.found && search.found->violation) violation = std::move(search.found->violation);
    if (!violation && search.under_c11) violation = std::move(search.under_c11->violation);
    Result result = std::move(prover.result);
    if (!violation && search.under_c11) note_c11(*search.under_c11, result);
    if (violation) {
        const bool contradiction =
            result.verdict == Verdict::Proved && violation->trace.schedule.setting.memory == MemoryModel::Sc;
        result = violation_result(std::move(*violation));
        if (contradiction) {
            result.notes.emplace_back(
                "Internal error: the prover claimed a proof as well. The run shown here has been replayed, so the "
                "proof is wrong. Please report this program as a bug in smrcheck.");
        }
    } else if (search.found) {
        keep_common_lines(result.unreached, search.found->unreached);
        add_reached(result.reached, search.found->reached);
        if (result.verdict == Verdict::Unknown) result.searched = search.found->searched;
        if (result.verdict == Verdict::Unknown && search.found->beyond_limit) {
            result.notes.push_back(fmt::format("The search left out runs that go past a limit of the model on line {}.",
                                               search.found->beyond_limit->line));
        }
    }
    if (search.under_c11) result.statistics.emplace_back("states_under_c11", search.under_c11->states);
    if (search.found) {
        result.statistics.emplace_back("states", search.found->states);
        result.statistics.emplace_back("random_steps", search.found->random_steps);
    } else {
        result.notes.push_back("The search for violations failed: " + search.failure + ".");
    }
    return result;
}

/// A search under C11 that fails has finished no bounds.
SearchOutcome run_search(const Engines& engines, Pace& pace, const Engines::Pause& pause, const Stop& stop,
                         const Stop& stop_c11) {
    SearchOutcome outcome;
    try {
        if (engines.search_c11) {
            outcome.under_c11.emplace();
            pause(0);
            outcome.under_c11 = engines.search_c11(stop_c11, pause);
        }
        pace.start_sharing();
        if (!outcome.has_violation()) pause(0);
        outcome.found = outcome.has_violation() ? HuntResult() : engines.search(stop, pause);
        if (engines.interim) engines.interim(combine({}, outcome));
    } catch (...) {
        const Result failure = result_of_exception();
        outcome.failure = failure.error ? failure.error->what() : failure.reason;
    }
    return outcome;
}

}  // namespace

Result proof_result(ProofResult proof) {
    Result result;
    if (proof.proved) {
        result.verdict = Verdict::Proved;
        result.unreached = proof.unreached;
        result.reached = proof.reached;
    } else {
        result.reason = proof.reason.empty() ? "no proof was found" : proof.reason;
    }
    result.statistics = {{"lemmas", proof.lemmas},
                         {"lemmas_given_up", proof.lemmas_given_up},
                         {"obligations", proof.obligations},
                         {"solver_checks", proof.solver_checks},
                         {"samples", proof.samples}};
    result.proof = std::move(proof);
    return result;
}

Result race(const Engines& engines, bool one_core, const Stop& stop) {
    Pace pace(one_core);
    if (!engines.search) {
        pace.search_ended();
        return run_prover(engines, pace, stop).result;
    }
    Stop stop_prover(&stop);
    Stop stop_c11(&stop);
    Stop stop_search(&stop_c11);
    std::atomic<bool> fault_sampled = false;
    const Engines::Pause pause = [&](std::int64_t work) {
        if (!pace.before_searching(work)) stop_search.raise();
        if (fault_sampled && thread_seconds() > kSecondsForShallowFaults) stop_c11.raise();
    };
    if (engines.search_c11) pace.favour_search();
    SearchOutcome search;
    std::thread searcher([&] {
        search = run_search(engines, pace, pause, stop_search, stop_c11);
        if (search.has_violation()) stop_prover.raise();
        pace.search_ended();
    });
    ProverOutcome prover = run_prover(engines, pace, stop_prover);
    fault_sampled = prover.violation.has_value();
    if (prover.result.verdict == Verdict::Proved) stop_search.raise();
    if (prover.result.verdict == Verdict::Error) stop_c11.raise();
    pace.prover_ended();
    searcher.join();
    return combine(std::move(prover), std::move(search));
}

}  // namespace smr
