// The answer to a task, whichever engine gave it.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "verifier/explore/bounds.h"
#include "verifier/explore/trace/trace.h"
#include "verifier/prove/prove.h"

namespace smr {

enum class Verdict : std::uint8_t { Proved, Bounded, Violation, Error, Unknown };

const char* verdict_name(Verdict verdict);
int exit_code(Verdict verdict);

/// A replayed run that breaks a property other than memory safety.
struct Refutation {
    std::string kind;     ///< Its name in results, such as "deadlock".
    std::string message;  ///< What is wrong with the run, as a sentence without its full stop.
    Position position;
    Trace trace;
    std::optional<int> loop;     ///< The steps from this one on can repeat for ever.
    bool shows_history = false;  ///< The report lists the operations, with their results and their overlaps.
};

struct Result {
    Verdict verdict = Verdict::Unknown;
    std::string reason;  ///< For Unknown.
    std::optional<InputError> error;

    // With Verdict::Violation, one of these two.
    std::optional<Violation> violation;
    std::optional<Refutation> refutation;
    std::shared_ptr<const Model> model;  ///< Set if the run is one of Model::with_clients.

    std::optional<ProofResult> proof;  ///< With Proved, and with Unknown if the prover ran.
    std::optional<Bounds> bounds;      ///< Those that the user gave.
    std::vector<Bounds> searched;      ///< Bounds that hold no fault.
    /// With a proof, or its attempt: the bounds that hold no fault under C11, if that was searched unasked.
    std::optional<std::vector<Bounds>> searched_c11;
    std::string finding = "no fault";  ///< What Verdict::Bounded says of the runs within the bounds.
    std::vector<Position> unreached;   ///< With Proved and Bounded, the lines that no run reached.
    Reached reached;
    bool vacuous = false;  ///< It is Unknown because no run finishes an operation.
    /// What a proof or a bounded result leans on. Under --strict, what made the verdict Unknown.
    std::vector<ir::Assumption> assumed;

    std::vector<std::string> notes;                                ///< Sentences that a reader must not miss.
    std::vector<std::pair<std::string, std::int64_t>> statistics;  ///< Their names are keys in JSON.
};

Result unknown_result(std::string reason);
Result violation_result(Violation violation);

/// The run that a violation shows, or null.
const Trace* trace_of(const Result& result);

/// The exception that is being handled, as a result: Error for an InputError, and otherwise Unknown.
Result result_of_exception();

}  // namespace smr
