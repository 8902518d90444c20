// Runs each job in a process of its own, so that one that crashes or hangs costs only its own result.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "batch/manifest.h"

namespace smr::batch {

struct Exit {
    std::string output;
    std::string failure;  ///< Why the process did not end by itself, or "".
    double seconds = 0;
    double cpu_seconds = 0;
    std::int64_t peak_kilobytes = 0;
};

/// Runs `at_once` jobs at a time with this very program. On Ctrl-C it ends those that are running, reports none of
/// them, and returns.
void run_jobs(const std::string& folder, const std::vector<Job>& jobs, int at_once,
              const std::function<void(const Job&, const Exit&)>& report);

}  // namespace smr::batch
