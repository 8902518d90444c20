// The bounded checks that a task may ask for: memory safety under any memory model, leaks, linearizability and
// progress. Each of them reports a fault too, if it meets one.
#pragma once

#include <optional>

#include "verifier/explore/explore.h"
#include "verifier/result.h"
#include "verifier/task.h"

namespace smr {

// The keys of Task::properties, besides kClients.
constexpr const char* kLinearizable = "linearizable";  ///< A built-in reference or a path.
constexpr const char* kMatch = "match";                ///< Such as "give=push,take=pop,rehash=none".
constexpr const char* kProgress = "progress";          ///< Such as "lock-free".
constexpr const char* kLeaks = "leaks";                ///< Its value does not matter.

/// For each of two threads, where no bounds are given: ABA over a free list needs six operations to show.
constexpr int kOperationsForHistories = 3;

/// Bounded, Violation or Unknown. The options' setting is taken from the task. Throws InputError.
Result check_property(const Model& model, const Task& task, ExploreOptions options, const Stop& stop);

/// Violation if the run has a fault or breaks the task's property, and otherwise Unknown. For progress, the moves from
/// `loop` on must be able to repeat for ever. Throws InputError.
Result replay_property(const Model& model, const Task& task, Schedule schedule, std::optional<int> loop,
                       const Stop& stop);

}  // namespace smr
