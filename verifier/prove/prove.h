// The prover: memory safety for any number of threads, operations and addresses.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "verifier/semantics/coverage.h"
#include "verifier/semantics/model.h"
#include "verifier/semantics/schedule.h"
#include "verifier/semantics/stop.h"

namespace smr {

struct ProveOptions {
    int jobs = 1;
    std::uint64_t seed = 1;
    bool step_around_faults = false;  ///< Sampling drops a faulty step in place of reporting it.
    bool certificate = false;         ///< Fill ProofResult::certificate.
    std::string earlier_invariant;    ///< The text of a certificate's kInvariantFile to start from. It is not trusted.
    std::function<void(const std::string&)> progress;  ///< One short line on the state of the search. May be empty.
    std::function<void(const std::string&)> log;       ///< Each lemma that is given up, and why. May be empty.
};

/// A lemma in words. It holds whenever a thread is about to run the code at `position`; with line 0, always.
struct StatedLemma {
    Position position;
    std::string operation;
    std::string text;
};

/// A safety check that was not proved.
struct OpenCheck {
    ir::Fault fault = ir::Fault::Assertion;
    Position position;
    std::optional<StatedLemma> missing;  ///< A fact that would have closed it, and that could not be shown.
    Position breaking_step;              ///< The step that was not shown to keep that fact; line 0 if there is none.
    std::string breaker;                 ///< Who takes that step: "this thread", "another thread" or "the scheme".
};

struct CertificateFile {
    std::string name;
    std::string text;
};

struct ProofResult {
    bool proved = false;            ///< Only the checker sets this.
    std::string reason;             ///< Why not.
    std::optional<Schedule> fault;  ///< A sampled run that seems to end in a fault. It has not been replayed.
    std::vector<OpenCheck> open;
    std::vector<StatedLemma> invariant;
    std::vector<StatedLemma> unproved_hints;
    std::vector<Position> unreached;  ///< One position for each line of code that no sampled run reached.
    Reached reached;                  ///< By the sampled runs.
    std::vector<CertificateFile> certificate;

    int lemmas = 0;
    int lemmas_given_up = 0;
    int obligations = 0;
    std::int64_t solver_checks = 0;
    std::int64_t samples = 0;
};

ProofResult prove(const Model& model, const ProveOptions& options, const Stop& stop);

/// The file of a certificate that `recheck` reads. The others are its obligations, for other solvers.
constexpr const char* kInvariantFile = "invariant.json";

/// Derives the obligations of a stored invariant from the model and checks them, with no search. Throws InputError if
/// the text is not a certificate.
ProofResult recheck(const Model& model, const Source& invariant, int jobs, const Stop& stop);

}  // namespace smr
