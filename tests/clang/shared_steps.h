// Runs one thread of a program against a memory that answers at random, and lists what other threads could see of it.
// It shares no code with the engines or the reader.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "frontend/ir.h"

namespace smr::testing {

/// The loads, stores, fences, allocations, frees, calls of the spec and faults of `init_thread` and a few operations,
/// with their lines and operands. What a load or an input gives follows from the seed and the steps before it. So two
/// programs that differ only in their locals have the same list.
std::vector<std::string> shared_steps(const ir::Program& program, std::uint64_t seed);

}  // namespace smr::testing
