// From drafts to a finished program.
#pragma once

#include "frontend/clang/lower/lowering.h"

namespace smr::compiled {

/// Simplifies the drafts unless told not to, and drops the variables that are left unused. Throws the InputError of
/// the first refusal that matters.
ir::Program assemble(Lowered lowered, bool simplifies = true);

}  // namespace smr::compiled
