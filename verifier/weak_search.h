// The search under C11 that goes with a proof. The proof speaks of sequential consistency, and this only of bounds.
#pragma once

#include "verifier/explore/hunt.h"
#include "verifier/result.h"

namespace smr {

/// Whether the source names a C11 order weaker than seq_cst, and is not written to another memory model.
bool names_c11_orders(const ir::Program& program);

/// Within a fixed effort. For an implementation the runs are those of Model::with_clients, and without that there are
/// none. It gives a fault that needs no weak order as a run under sequential consistency, if it finds one soon.
HuntResult hunt_under_c11(const Model& model, HuntOptions options, const Stop& stop);

/// That search alone, for a program that is known to be safe under sequential consistency: Bounded, Violation or
/// Unknown.
Result check_under_c11(const Model& model, const HuntOptions& options, const Stop& stop);

/// Completes a result that such a search has had a part in.
void account_for_c11(const Model& model, Result& result);

}  // namespace smr
