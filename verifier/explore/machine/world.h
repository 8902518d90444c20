// A whole state: the words of the layout, and what a weak memory model keeps beside them.
#pragma once

#include <cstdint>
#include <vector>

#include "verifier/explore/machine/histories.h"
#include "verifier/explore/machine/layout.h"

namespace smr::concrete {

/// A store that has not reached memory. Or a free, which takes effect at once but holds its place in the buffer: an
/// allocator hands memory to another thread only once the stores before the free are visible.
struct Pending {
    int pc = 0;        ///< Of the Store or the Free.
    Word address = 0;  ///< A pointer; null for a global.
    Word index = 0;
    Word value = 0;
    bool joined = false;  ///< It reaches memory together with the store before it, as members of one atomic struct do.
};

/// Oldest first. It never starts with a free.
using Buffer = std::vector<Pending>;

struct World {
    State state;                  ///< Under C11, each place has the last value in its modification order.
    std::vector<Buffer> buffers;  ///< Under TSO, one for each thread.
    Histories histories;          ///< Under C11.
};

/// How a state's threads and addresses are numbered when it is packed.
struct Renaming {
    std::vector<int> threads;    ///< For each new index, the old one.
    std::vector<int> addresses;  ///< For each old address the new one, or 0 if it was dropped.
    std::vector<bool> hollow;    ///< For each old address: it is kept, but its fields can never be read.

    [[nodiscard]] Word pointer(Word old) const { return pointer_to(addresses[address_of(old)]) + (old & 1); }
};

}  // namespace smr::concrete
