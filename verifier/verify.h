// The checks that end in a Result.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "verifier/explore/explore.h"
#include "verifier/result.h"
#include "verifier/semantics/model.h"
#include "verifier/semantics/schedule.h"
#include "verifier/semantics/stop.h"

namespace smr {

struct VerifyOptions {
    int jobs = 1;
    std::uint64_t seed = 1;
    bool prove_only = false;
    bool certificate = false;
    std::optional<bool> c11;  ///< Whether to search under C11 too. By default, if the source names its weak orders.
    std::string earlier_invariant;  ///< See ProveOptions.
    // Each of these may be empty. The last two are called from another thread than the others.
    std::function<void(const std::string&)> log;
    std::function<void(const std::string&)> prover_progress;
    std::function<void(const std::string&)> search_progress;
    std::function<void(Result)> interim;  ///< The result, should the prover never return.
};

/// Proved, Violation or Unknown, for any number of threads. Both engines give up by themselves in the end.
Result verify(const Model& model, const VerifyOptions& options, const Stop& stop);

/// Bounded, Violation or Unknown. Throws InputError on bad bounds.
Result check_bounded(const Model& model, const ExploreOptions& options, const Stop& stop);

/// What a finished exploration says.
Result bounded_result(const Model& model, ExploreResult found, const ExploreOptions& options);

/// Violation if the schedule leads to a fault, and otherwise Unknown.
Result check_schedule(const Model& model, const Schedule& schedule);

/// What the certificate in this folder is a proof of, so that the same model can be built again.
Subject certificate_subject(const std::string& folder);

/// Proved if the stored invariant proves the model, and otherwise Unknown. Throws InputError if it is no certificate.
Result check_certificate(const Model& model, const Source& invariant, int jobs, const Stop& stop);

}  // namespace smr
