// A weak memory model, as a policy of the machine. Sequential consistency is the machine without one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "verifier/explore/machine/nibbles.h"
#include "verifier/explore/machine/world.h"
#include "verifier/semantics/schedule.h"
#include "verifier/semantics/step.h"

namespace smr::concrete {

class Machine;

/// As the capacity of a store buffer or of a history: no limit.
constexpr int kEndless = 1 << 20;

/// A pointer that only the memory model holds.
struct Root {
    static constexpr int kNone = -1;

    Word pointer = 0;
    int thread = kNone;   ///< The thread that is about to store it, or to store through it.
    int address = kNone;  ///< Or the object, 0 for the globals, in which it can still be read.
};

/// All that lasts from one step to the next is in the World. Only threads go through the policy: `init` and accesses to
/// locals do not. It tells of a fault, or of a run that the model forbids, by Machine::trip and Machine::refuse.
class Memory {
  public:
    Memory() = default;
    Memory(const Memory&) = delete;
    Memory& operator=(const Memory&) = delete;
    virtual ~Memory() = default;

    /// Some run was cut off, or had to wait, because a buffer or a history was at its capacity.
    bool has_filled = false;

    /// Sets the model's part of the state before `init`.
    virtual void reset(World& world) const = 0;

    /// Whether the thread's next step must wait for a flush.
    virtual bool holds_up(const World& /*world*/, int /*thread*/) { return false; }
    /// Moves the thread's oldest buffered store to memory. False if it cannot.
    virtual bool flush(Machine& /*machine*/, int /*thread*/) { return false; }

    // The moving thread's step.
    virtual void open_step(Machine& machine) = 0;
    virtual Word load(Machine& machine, const Cell<Word>& cell) = 0;
    virtual void store(Machine& machine, const Cell<Word>& cell, Word value) = 0;
    virtual void fence(Machine& /*machine*/, ir::Order /*order*/) {}
    virtual void allocate(Machine& /*machine*/, int /*address*/) {}
    /// Also for the scheme's free.
    virtual void release(Machine& machine, int address) = 0;
    /// Half of a call to the scheme, or a Collect.
    virtual void meet_scheme(Machine& /*machine*/) {}
    virtual void finish(Machine& /*machine*/) {}
    virtual void close_step(Machine& machine) = 0;

    // Packing.
    /// Drops what can make no difference again.
    virtual void trim(World& /*world*/) {}
    virtual void add_roots(const World& world, std::vector<Root>& roots) const = 0;
    /// A hash of what the model keeps for a thread, which no renaming changes.
    [[nodiscard]] virtual std::uint64_t signature(const World& world, int thread) const = 0;
    /// The most numbers that `pack` writes.
    [[nodiscard]] virtual std::size_t packed_numbers(const World& world) const = 0;
    virtual void pack(const World& world, const Renaming& renaming, NibbleWriter& out) = 0;
    virtual void unpack(NibbleReader& in, World& world) = 0;
};

/// Null for sequential consistency. The layout must outlive it.
std::shared_ptr<Memory> make_memory(const Layout& layout, const Setting& setting, int capacity);

}  // namespace smr::concrete
