// Which objects the pointers of a state lead to.
#pragma once

#include <vector>

#include "verifier/explore/machine/world.h"

namespace smr::concrete {

/// For each address, whether the globals reach it.
std::vector<bool> reachable_addresses(const Layout& layout, const State& state);

/// An object that is neither freed nor retired and that nothing reaches, or 0. A local reaches an object while it may
/// still be read, and so does a retired object that waits for its callback.
int lost_object(const Layout& layout, const World& world);

}  // namespace smr::concrete
