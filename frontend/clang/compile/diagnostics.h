// What Clang writes beside a module: its errors, and the files that it read.
#pragma once

#include <string>
#include <vector>

#include "frontend/clang/compile/errors.h"

namespace smr::compiled {

/// The first error in what Clang wrote to its standard error.
CompileError first_error(const Source& source, const std::string& messages);

/// The prerequisites of a rule in the syntax of Make.
std::vector<std::string> prerequisites(const std::string& rule);

}  // namespace smr::compiled
