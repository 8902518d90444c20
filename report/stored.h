// Reading back a violation that was stored as JSON.
#pragma once

#include <optional>
#include <string>

#include "frontend/source.h"
#include "verifier/semantics/schedule.h"
#include "verifier/task.h"

namespace smr::report {

struct StoredViolation {
    Task task;
    std::string kind;
    Schedule schedule;
    std::optional<int> loop;
};

/// Throws InputError unless the text is a result with a trace. Whether that fits a program is for the replay to say.
StoredViolation read_violation(const Source& stored);

}  // namespace smr::report
