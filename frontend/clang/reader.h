// The reader of C and C++ through Clang.
#pragma once

#include "frontend/frontend.h"

namespace smr::compiled {

/// As `compile`, with this reader whatever the options choose. With `as_pseudo_c`, the file is compiled as C++ after
/// <smrcheck.h>. Without `simplifies` the code stays as lowering wrote it, for tests to compare. Throws InputError.
ir::Program read(const Source& source, const std::set<std::string>& api, const ReaderOptions& options, bool as_pseudo_c,
                 bool simplifies = true);

}  // namespace smr::compiled
