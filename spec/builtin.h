// The .smr files of this folder, compiled into the binary.
#pragma once

#include <string_view>
#include <vector>

namespace smr::spec {

struct Builtin {
    std::string_view name;
    std::string_view text;
};

/// Defined in a file that the build generates.
std::vector<Builtin> builtins();

}  // namespace smr::spec
