// What the properties see of some moves of one thread: who moves, calls, returns or waits.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "verifier/explore/machine/machine.h"

namespace smr::concrete {

struct Label {
    enum class Kind : std::uint8_t {
        Steps,  ///< One or more steps of the thread, within one operation.
        Wait,   ///< The thread is blocked. That changes nothing, as if it spun.
        Flush,
        Other,  ///< `init`, or a free by the scheme.
    };

    Kind kind = Kind::Other;
    int thread = 0;
    std::optional<int> called;  ///< The operation that it starts.
    std::vector<Word> arguments;
    bool returned = false;  ///< It ends an operation, or `init_thread`.
    Word result = 0;
    bool spurious = false;  ///< A weak CAS failed in it for no reason.
    bool chore = false;     ///< It is part of a callback, an exit or the teardown, which neither calls nor returns.
};

/// For the moves in the machine's log from this entry on, before which `machine.returned` was cleared.
Label label_of(const Machine& machine, std::size_t first = 0);

/// For a thread that is blocked.
Label wait_of(const Layout& layout, const State& state, int thread);

}  // namespace smr::concrete
