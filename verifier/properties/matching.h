// Which operation of the reference each operation of the program stands for.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "frontend/ir.h"

namespace smr::properties {

/// For each operation, an index into the reference's; nothing for one that is left out of histories.
using Matching = std::vector<std::optional<int>>;

/// Goes by `given`, which is like "give=push,rehash=none", and then by equal names. For a built-in reference, whose
/// name is `builtin`, it also goes by customary names, and last by signatures. Throws InputError if that leaves doubt.
Matching match_operations(const ir::Program& program, const ir::Program& reference, const std::string& builtin,
                          const std::string& given);

}  // namespace smr::properties
