// Is there a run within the bounds that goes on for ever and breaks a progress guarantee?
#pragma once

#include "verifier/properties/guarantee.h"
#include "verifier/result.h"

namespace smr::properties {

Result check_progress(const Search& search, const Guarantee& guarantee);

}  // namespace smr::properties
