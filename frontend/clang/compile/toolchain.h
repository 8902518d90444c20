// Where Clang, smrcheck-llvm and the bindings are.
#pragma once

#include <string>

namespace smr::compiled {

struct Toolchain {
    std::string clang;
    std::string converter;  ///< smrcheck-llvm.
    std::string bindings;   ///< A folder.
};

/// Throws ToolError.
Toolchain find_toolchain();

}  // namespace smr::compiled
