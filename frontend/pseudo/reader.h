// The reader of pseudo-C.
#pragma once

#include "frontend/frontend.h"

namespace smr::pseudo {

/// As `compile`, with this reader whatever the options choose. Throws InputError.
ir::Program read(const Source& source, const std::set<std::string>& api, const ReaderOptions& options);

}  // namespace smr::pseudo
