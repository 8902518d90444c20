// Is each history within the bounds that of a sequential reference, in an order that keeps to real time?
#pragma once

#include "verifier/properties/orders.h"
#include "verifier/properties/system.h"
#include "verifier/result.h"

namespace smr::properties {

Result check_linearizability(const Search& search, const Specification& specification);

/// Violation if the history of a replayed run has no order, and otherwise Unknown.
Result judge_history(const Specification& specification, Trace trace);

}  // namespace smr::properties
