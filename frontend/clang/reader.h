// The reader of C and C++ through Clang.
#pragma once

#include "frontend/frontend.h"

namespace smr::compiled {

/// As `compile`, with this reader whatever the options choose. With `as_pseudo_c`, the file is compiled as C++ after
/// <smrcheck.h>. Throws InputError.
ir::Program read(const Source& source, const std::set<std::string>& api, const ReaderOptions& options, bool as_pseudo_c);

}  // namespace smr::compiled
