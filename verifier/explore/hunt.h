// The search for violations that runs beside the prover.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "verifier/explore/bounds.h"
#include "verifier/explore/trace/trace.h"
#include "verifier/semantics/coverage.h"
#include "verifier/semantics/model.h"
#include "verifier/semantics/stop.h"

namespace smr {

struct HuntOptions {
    std::uint64_t seed = 1;
    std::int64_t effort = 0;                           ///< If positive, it gives up after about this many instructions.
    std::function<void(const std::string&)> progress;  ///< One short line on the state of the search. May be empty.
    /// Told the instructions so far, every millisecond or so. It may sleep, to leave the processor to another engine.
    /// May be empty.
    std::function<void(std::int64_t)> pause;
    Setting setting;  ///< Not TSO.
};

struct HuntResult {
    std::optional<Violation> violation;  ///< Shrunk and replayed.
    std::vector<Bounds> searched;        ///< Bounds that hold no fault. None lies within another.
    std::vector<Position> unreached;     ///< One position for each line of code that none of its runs reached.
    Reached reached;
    bool filled = false;                   ///< Within `searched`, the memory model's capacity cut some run off.
    std::optional<Position> beyond_limit;  ///< A place at which runs were left out for Fault::BeyondLimit.
    std::int64_t states = 0;               ///< Of the exhaustive searches.
    std::int64_t random_steps = 0;
};

/// Takes turns between exhaustive searches of growing bounds and random runs, on the calling thread and in bounded
/// memory, until it finds a violation or is stopped. What it finds depends on the seed alone.
HuntResult hunt(const Model& model, const HuntOptions& options, const Stop& stop);

}  // namespace smr
