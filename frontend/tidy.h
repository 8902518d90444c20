// Removes the scaffolding that lowering leaves: jumps to jumps, dead code, and temporaries that only pass a value on.
#pragma once

#include "frontend/ir.h"

namespace smr::lower {

/// Keeps every access, check and event of every run, in the same order.
void tidy(ir::Program& program);

}  // namespace smr::lower
