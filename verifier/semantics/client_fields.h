// The fields of a client's node, as far as an implementation touches them.
#pragma once

#include "verifier/semantics/implementation.h"

namespace smr {

/// A field that the implementation reads and never writes is the client's, which may write it while the node is
/// retired: this adds an operation that does so. A field that it writes is taken to be its own, as an assumption.
void share_fields_with_clients(Implementation& implementation);

}  // namespace smr
