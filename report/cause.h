// The cause of a use of freed memory, in one sentence and in the scheme's terms.
#pragma once

#include <optional>
#include <string>

#include "verifier/explore/trace/trace.h"
#include "verifier/semantics/model.h"

namespace smr::report {

/// Empty if the fault is of another kind, or no automaton has a part in it.
std::string cause_of(const Model& model, const Violation& violation);

/// The faulty thread's last read of a pointer to the faulty address, within its operation.
std::optional<trace::Moment> last_read_of_pointer(const Violation& violation);

}  // namespace smr::report
