// What a spec's author probably did not mean.
#pragma once

#include <string>
#include <vector>

#include "frontend/source.h"

namespace smr::spec {

struct Finding {
    std::string kind;  ///< A word for programs, such as "unreached-state".
    Position position;
    std::string message;
    bool warning = true;  ///< Otherwise it is worth knowing and plainly meant.
};

/// In the order of their positions, for the first `slots` slots of each family. Throws InputError.
std::vector<Finding> lint(const Source& source, int slots);

}  // namespace smr::spec
