// The error for an operation that follows a pointer which its callers have no way to get.
#pragma once

#include <string>

#include "frontend/clang/entries.h"

namespace smr::compiled {

/// The cause. For a file of functions that take a handle, it ends in the lines of a driver that owns one.
std::string ask_for_driver(const Module& module, const Request& request, const Function& culprit,
                           const Function::Parameter& pointer);

}  // namespace smr::compiled
