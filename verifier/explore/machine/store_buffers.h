// Total store order, the memory model of x86: a store waits in its thread's buffer, where only that thread sees it,
// until a flush moves the oldest one to memory. docs/memory-models.md says what waits for an empty buffer, and why.
#pragma once

#include <optional>
#include <vector>

#include "verifier/explore/machine/memory.h"

namespace smr::concrete {

/// The cell that a store will write; nothing for a free.
std::optional<Cell<Word>> target_of(const Model& model, const Pending& pending);

/// Whether `pending.value` is a pointer.
bool stores_pointer(const Model& model, const Pending& pending);

/// The newest store to the cell in a thread's buffer, or null.
const Pending* newest_store(const Machine& machine, int owner, const Cell<Word>& cell);

class StoreBuffers : public Memory {
  public:
    StoreBuffers(const Layout& layout, int capacity);

    void reset(World& world) const override;
    bool holds_up(const World& world, int thread) override;
    /// It cannot if another thread has freed the store's object: the run in which the store itself comes after that
    /// free shows the fault.
    bool flush(Machine& machine, int thread) override;

    void open_step(Machine& /*machine*/) override { has_buffered_ = false; }
    Word load(Machine& machine, const Cell<Word>& cell) override;
    void store(Machine& machine, const Cell<Word>& cell, Word value) override;
    void release(Machine& machine, int address) override;
    void close_step(Machine& machine) override;

    void add_roots(const World& world, std::vector<Root>& roots) const override;
    [[nodiscard]] std::uint64_t signature(const World& world, int thread) const override;
    [[nodiscard]] std::size_t packed_numbers(const World& world) const override;
    void pack(const World& world, const Renaming& renaming, NibbleWriter& out) override;
    void unpack(NibbleReader& in, World& world) override;

  private:
    /// Weakest first.
    enum class Demand : std::uint8_t { Nothing, RoomForStore, RoomForFree, Empty, AllEmpty };

    [[nodiscard]] Demand demand_of(const ir::Action& action) const;
    void plan_block(int marker);
    void drop_leading_frees(Buffer& buffer) const;

    const Layout& layout_;
    const Model& model_;
    int capacity_;
    std::vector<Demand> demands_;  ///< What each instruction needs of its thread's buffer.
    bool has_buffered_ = false;    ///< In this step.
};

}  // namespace smr::concrete
