// What a clean verdict leans on.
#pragma once

#include "verifier/result.h"
#include "verifier/semantics/model.h"

namespace smr {

/// Lists the assumptions of a Proved or Bounded result. The result becomes Unknown if it is vacuous, or if it has any
/// and `strict` is set. A second call changes nothing.
void qualify(Result& result, const Model& model, bool strict);

}  // namespace smr
