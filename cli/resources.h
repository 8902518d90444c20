// What the machine has, and what this process uses of it.
#pragma once

#include <cstdint>

#include "cli/options.h"

namespace smr::cli {

/// --jobs, or else the cores that this process may run on.
int jobs_of(const Options& options);

/// --memory, or else most of what the machine or the container has, so that we answer before the kernel kills us.
std::uint64_t memory_limit_of(const Options& options);

std::uint64_t resident_bytes();

}  // namespace smr::cli
