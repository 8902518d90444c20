// Is each history within the bounds that of a sequential reference, in an order that keeps to real time?
#pragma once

#include "verifier/explore/explore.h"
#include "verifier/properties/orders.h"
#include "verifier/result.h"

namespace smr::properties {

Result check_linearizability(const Specification& specification, const ExploreOptions& options, const Stop& stop);

/// Violation if the history of a replayed run has no order, and otherwise Unknown.
Result judge_history(const Specification& specification, Trace trace);

}  // namespace smr::properties
