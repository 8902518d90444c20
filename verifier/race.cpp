// The prover and the search for violations, side by side.
#include "verifier/race.h"

#include <algorithm>
#include <atomic>
#include <thread>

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
};

ProverOutcome run_prover(const Engines& engines, Pace& pace, const Stop& stop) {
    try {
        ProverOutcome outcome{proof_result(engines.prove(stop, [&] { pace.before_proving(); }))};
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

Result combine(ProverOutcome prover, SearchOutcome search) {
    std::optional<Violation> violation = std::move(prover.violation);
    if (search.found && search.found->violation) violation = std::move(search.found->violation);
    Result result = std::move(prover.result);
    if (violation) {
        const bool contradiction = result.verdict == Verdict::Proved;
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
    }
    if (search.found) {
        result.statistics.emplace_back("states", search.found->states);
        result.statistics.emplace_back("random_steps", search.found->random_steps);
    } else {
        result.notes.push_back("The search for violations failed: " + search.failure + ".");
    }
    return result;
}

SearchOutcome run_search(const Engines& engines, const Engines::Pause& pause, const Stop& stop) {
    try {
        pause();
        SearchOutcome outcome{engines.search(stop, pause)};
        if (engines.interim) engines.interim(combine({}, outcome));
        return outcome;
    } catch (...) {
        const Result failure = result_of_exception();
        return {std::nullopt, failure.error ? failure.error->what() : failure.reason};
    }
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
    Stop stop_search(&stop);
    std::atomic<bool> fault_sampled = false;
    const Engines::Pause pause = [&] {
        pace.before_searching();
        if (fault_sampled && thread_seconds() > kSecondsForShallowFaults) stop_search.raise();
    };
    SearchOutcome search;
    std::thread searcher([&] {
        search = run_search(engines, pause, stop_search);
        if (search.found && search.found->violation) stop_prover.raise();
        pace.search_ended();
    });
    ProverOutcome prover = run_prover(engines, pace, stop_prover);
    fault_sampled = prover.violation.has_value();
    if (prover.result.verdict == Verdict::Proved || prover.result.verdict == Verdict::Error) stop_search.raise();
    pace.prover_ended();
    searcher.join();
    return combine(std::move(prover), std::move(search));
}

}  // namespace smr
