/* libcds's start and end, which only size tables. */
#pragma once

#include <cds/details/defs.h>
#include <cds/threading/model.h>

namespace cds {
inline void Initialize(unsigned = 0) {}
inline void Terminate() {}
}  // namespace cds
