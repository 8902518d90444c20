// A run as the decisions that make it, which is all that a replay needs.
#pragma once

#include <cstdint>
#include <vector>

namespace smr {

enum class MemoryModel : std::uint8_t { Sc, Tso, C11 };

/// What a run is held to, besides its model. Proofs know only the default.
struct Setting {
    MemoryModel memory = MemoryModel::Sc;
    bool leaks = false;  ///< It is a fault to lose the last pointer to an object that is neither freed nor retired.
    /// Under C11, an operation happens before each one that is called after it has returned.
    bool real_time = false;
};

/// One step. Threads count from 0, and addresses from 1; address 0 is null.
struct Move {
    static constexpr int kInit = -1;
    static constexpr int kScheme = -2;

    int thread = 0;
    /// The answers to the domain's choices, in the order in which the step asks: the arm for `choose`; the address for
    /// `allocate` and for a `set_pick` that finds one; for `input` and `garbage` the number, or twice the address plus
    /// the mark. The scheme's move has two: the address that it frees, and the thread that does it, or -1 for none.
    /// Under C11 an atomic load or store has one too: how many of the newest writes to its place it comes before.
    std::vector<std::int64_t> choices;
    bool flush = false;  ///< In place of a step, the thread's oldest buffered store reaches memory.
    bool operator==(const Move&) const = default;
};

/// It opens with the move of `init`.
struct Schedule {
    int threads = 0;
    std::vector<Move> moves;
    Setting setting;
};

}  // namespace smr
