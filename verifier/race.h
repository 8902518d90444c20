// The prover and the search for violations, side by side.
//
// Each engine's answer depends on the model and the seed alone. The race ends early only on an answer that is final:
// a checked proof, or a replayed violation. So the verdict does not depend on which of them is faster.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "verifier/explore/hunt.h"
#include "verifier/result.h"
#include "verifier/semantics/stop.h"

namespace smr {

/// An engine calls its `pause` often, from one thread at a time, with its work so far: the prover's turns, or the
/// search's instructions.
struct Engines {
    using Pause = std::function<void(std::int64_t work)>;

    std::function<ProofResult(const Stop&, const Pause&)> prove;
    std::function<HuntResult(const Stop&, const Pause&)> search;  ///< If empty, the answer is never a violation.
    std::function<std::optional<Violation>(const Schedule&, const Stop&)> confirm;
    /// Told, when the search ends, what the result is if the prover never answers. May be empty.
    std::function<void(Result)> interim;
    /// It runs before `search`, and a proof waits for it, since it looks at runs that no proof covers. May be empty.
    std::function<HuntResult(const Stop&, const Pause&)> search_c11;
};

/// An engine that throws has given up, and the other goes on.
Result race(const Engines& engines, bool one_core, const Stop& stop);

/// What the prover alone says.
Result proof_result(ProofResult proof);

}  // namespace smr
