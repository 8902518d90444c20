// Is there a run within the bounds that goes on for ever and breaks a progress guarantee?
#pragma once

#include "verifier/properties/guarantee.h"
#include "verifier/result.h"

namespace smr::properties {

Result check_progress(const Model& model, const ExploreOptions& options, const Guarantee& guarantee, const Stop& stop);

}  // namespace smr::properties
