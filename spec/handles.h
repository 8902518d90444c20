// Handles, such as domains and hazard objects. A program has a fixed number of them, so they are filled in like slots.
#pragma once

#include <vector>

#include "automata/handle.h"
#include "spec/syntax.h"

namespace smr::spec {

/// The file with one call for each handle in place of a call that takes one, and one observer for each in place of an
/// observer that has a variable for it. The first handle is the default one. Throws InputError.
File with_handles(File file, const std::vector<Handle>& handles);

/// The first `count` of any shared handles, for when there is no program.
std::vector<Handle> some_handles(int count);

}  // namespace smr::spec
