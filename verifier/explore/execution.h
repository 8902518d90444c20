// A run under C11 as the events of an execution graph, in the order in which they were run.
#pragma once

#include <cstdint>
#include <vector>

#include "frontend/ir.h"

namespace smr::c11 {

/// What `init` does has no events: it happens before all of them.
struct Event {
    enum class Kind : std::uint8_t {
        Read,
        Write,
        Fence,
        Allocate,  ///< It synchronises with the latest Free of its address.
        Free,
        HandOver,  ///< A release to the scheme: a retire, or the end of a protection.
        TakeOver,  ///< An acquire from each HandOver so far. The scheme's own Free is one too.
        Call,  ///< An acquire from each Return so far: by the teardown, or with Setting::real_time by any operation.
        Return,
    };

    Kind kind = Kind::Read;
    int thread = 0;  ///< Or Move::kScheme.
    int pc = 0;
    ir::Order order = ir::Order::Plain;
    int address = 0;   ///< Of the object; 0 for a global.
    int variable = 0;  ///< An index into Program::fields, or into globals.
    int index = 0;     ///< For an array.
    std::int64_t value = 0;
    int age = 0;  ///< How many of the writes to its place so far come after it in coherence order.
    /// For a Write, that it belongs to the thread's latest Read of its place. For a Read, that it may have such a
    /// Write.
    bool updates = false;
    /// For a Fence, that it follows all earlier such fences in the seq_cst order: it is the scheme's, or a block's.
    bool in_turn = false;
    int step = 0;  ///< An index into Schedule::moves.
};

using Execution = std::vector<Event>;

constexpr bool acquires(ir::Order order) {
    return order == ir::Order::Acquire || order == ir::Order::AcquireRelease || order == ir::Order::SeqCst;
}
constexpr bool releases(ir::Order order) { return order >= ir::Order::Release; }

}  // namespace smr::c11
