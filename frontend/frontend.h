// Program text to the IR.
#pragma once

#include "frontend/ir.h"
#include "frontend/source.h"

namespace smr {

/// Parses, checks and lowers a program; a path that ends in ".cola" selects seal's dialect. A call statement to a
/// function that the file does not define becomes an enter and an exit Event, which linking holds against the spec.
/// Throws InputError.
ir::Program compile(const Source& source);

}  // namespace smr
