// The bounded checks beyond memory safety under sequential consistency: linearizability, progress and store buffers.
// Each of them reports a fault too, if it meets one.
#pragma once

#include <optional>

#include "verifier/explore/explore.h"
#include "verifier/result.h"
#include "verifier/task.h"

namespace smr {

// The keys of Task::properties.
constexpr const char* kLinearizable = "linearizable";  ///< A built-in reference or a path.
constexpr const char* kMatch = "match";                ///< Such as "give=push,take=pop,rehash=none".
constexpr const char* kProgress = "progress";          ///< Such as "lock-free".

/// For each of two threads, where no bounds are given: ABA over a free list needs six operations to show.
constexpr int kOperationsForHistories = 3;
constexpr int kDefaultBuffer = 4;
constexpr int kMaxBuffer = 64;

struct PropertyOptions {
    ExploreOptions explore;
    int buffer = kDefaultBuffer;  ///< Under TSO, the most stores in a thread's buffer.
};

/// Whether the task asks for any of these checks.
bool has_property(const Task& task);

/// Bounded, Violation or Unknown. Throws InputError.
Result check_property(const Model& model, const Task& task, const PropertyOptions& options, const Stop& stop);

/// Violation if the run has a fault or breaks the task's property, and otherwise Unknown. For progress, the moves from
/// `loop` on must be able to repeat for ever. Throws InputError.
Result replay_property(const Model& model, const Task& task, Schedule schedule, std::optional<int> loop,
                       const Stop& stop);

}  // namespace smr
