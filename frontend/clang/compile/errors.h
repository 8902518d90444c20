// The errors that stop a file before the reader sees any of it.
#pragma once

#include "frontend/source.h"

namespace smr::compiled {

/// Clang does not accept the file.
struct CompileError : InputError {
    using InputError::InputError;
};

/// Clang or smrcheck-llvm is missing, or did not come to an end.
struct ToolError : InputError {
    using InputError::InputError;
};

}  // namespace smr::compiled
