// Makes a run under C11 easy to read.
#pragma once

#include "verifier/semantics/model.h"
#include "verifier/semantics/schedule.h"

namespace smr::concrete {

/// The same execution graph, with its steps in an order in which as few accesses as may be come before a write that has
/// been made already. Those that are left are the ones that no interleaving explains. The last step stays last. A
/// schedule that cannot be followed, or not be bettered, comes back as it is.
Schedule straighten(const Model& model, const Schedule& schedule);

}  // namespace smr::concrete
