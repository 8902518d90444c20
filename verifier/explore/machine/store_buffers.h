// Total store order, the memory model of x86: a store waits in its thread's buffer, where only that thread sees it,
// until a flush moves the oldest one to memory. docs/properties.md says what waits for an empty buffer, and why.
#pragma once

#include <limits>
#include <optional>
#include <vector>

#include "verifier/explore/machine/machine.h"

namespace smr::concrete {

/// A store that has not reached memory. Or a free, which takes effect at once but holds its place in the buffer: an
/// allocator hands memory to another thread only once the stores before the free are visible.
struct Pending {
    int pc = 0;        ///< Of the Store or the Free.
    Word address = 0;  ///< A pointer; null for a global.
    Word index = 0;
    Word value = 0;
};

/// A capacity that is never reached.
constexpr int kEndlessBuffer = std::numeric_limits<int>::max();

/// Oldest first. It never starts with a free.
using Buffer = std::vector<Pending>;

/// The cell that a store will write; nothing for a free.
std::optional<Cell<Word>> target_of(const Model& model, const Pending& pending);

/// Whether `pending.value` is a pointer.
bool stores_pointer(const Model& model, const Pending& pending);

class BufferedMachine : public Machine {
  public:
    /// With a capacity of 0 there are no buffers, and memory is sequentially consistent.
    BufferedMachine(const Layout& layout, InputValues values, int capacity);

    std::vector<Buffer> buffers;  ///< For each thread.
    bool has_filled = false;      ///< Some step has had to wait for room in a buffer.

    [[nodiscard]] bool has_buffers() const { return capacity_ > 0; }
    /// Whether the thread's next step must wait for a flush.
    bool is_held_up(int thread);
    /// Moves the oldest store to memory. False if the buffer is empty, or if another thread has freed the store's
    /// object: the run in which the store itself comes after that free shows the fault.
    bool flush(int thread);

    std::optional<int> open_step(int thread);
    Outcome close_step(int next);
    void open_free(int address, int freer);
    Word load(const Cell<Word>& cell, ir::Order order);
    void store(const Cell<Word>& cell, Word value, ir::Order order);
    void release(Word pointer);

  protected:
    /// Whether the current instruction's store goes to the buffer.
    [[nodiscard]] bool buffers_store() const { return in_thread_ && demands_[pc()] == Demand::RoomForStore; }
    /// The newest store to the cell in a thread's buffer, or null.
    [[nodiscard]] const Pending* newest_store(int owner, const Cell<Word>& cell) const;

  private:
    /// Weakest first.
    enum class Demand : std::uint8_t { Nothing, RoomForStore, RoomForFree, Empty };

    [[nodiscard]] Demand demand_of(const ir::Instruction& instruction) const;
    [[nodiscard]] Demand demand_of_block(int pc) const;
    void drop_leading_frees(Buffer& buffer) const;

    int capacity_;
    std::vector<Demand> demands_;  ///< What each instruction needs of its thread's buffer.
    bool in_thread_ = false;       ///< The mover has a buffer: it is neither `init` nor the scheme.
};

}  // namespace smr::concrete
