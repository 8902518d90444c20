// Running a schedule again, and making a faulty one short.
#pragma once

#include <optional>
#include <string>

#include "verifier/explore/trace/trace.h"
#include "verifier/semantics/model.h"
#include "verifier/semantics/schedule.h"
#include "verifier/semantics/stop.h"

namespace smr {

struct Replay {
    std::optional<Violation> violation;  ///< If a move faults. Later moves are not run.
    Trace trace;                         ///< Otherwise, the moves that could be taken.
    std::string misfit;                  ///< Why the next move could not be; empty if all were.
};

/// Runs a schedule as it stands. The schedule may hold anything: each move and each choice is checked, and a run
/// under C11 is held against the axioms.
Replay replay(const Model& model, const Schedule& schedule);

/// Shrinks a schedule that ends in a fault to a faulty run with few threads, operations and context
/// switches, numbers its threads and addresses in order of appearance, and replays that. Nothing if the schedule does
/// not lead to a fault. A raised stop cuts the shrinking short, and the result is still a replayed violation.
std::optional<Violation> confirm(const Model& model, const Schedule& schedule, const Stop& stop);

}  // namespace smr
