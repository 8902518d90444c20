// Moving an implementation's declarations into the program of a structure.
#pragma once

#include <optional>

#include "frontend/ir.h"
#include "verifier/semantics/implementation.h"

namespace smr {

/// Adds the implementation's sources, structs, fields, globals and locals to `structure`, and rewrites its procedures
/// and `own_field` to the indices they have there. Its node becomes the struct that the structure retires: a field
/// that it touches is that struct's field of the same name, or else is added to it. Throws InputError.
void merge_declarations(ir::Program& structure, Implementation& implementation);

}  // namespace smr
