// RC11 as a policy of the machine. histories.h explains the state; here is what each event does to it.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "verifier/explore/execution.h"
#include "verifier/explore/machine/accesses.h"
#include "verifier/explore/machine/memory.h"

namespace smr::concrete {

class C11Memory : public Memory {
  public:
    /// A history keeps `capacity` writes besides the newest.
    C11Memory(const Layout& layout, bool real_time, int capacity);

    void reset(World& world) const override;

    // c11_memory.cpp
    void open_step(Machine& machine) override;
    Word load(Machine& machine, const Cell<Word>& cell) override;
    void store(Machine& machine, const Cell<Word>& cell, Word value) override;
    void fence(Machine& machine, ir::Order order) override;
    void allocate(Machine& machine, int address) override;
    void release(Machine& machine, int address) override;
    void meet_scheme(Machine& machine) override;
    void finish(Machine& machine) override;
    void close_step(Machine& machine) override;

    // c11_packing.cpp
    void trim(World& world) override { trim(world, capacity_); }
    void add_roots(const World& world, std::vector<Root>& roots) const override;
    [[nodiscard]] std::uint64_t signature(const World& world, int thread) const override;
    [[nodiscard]] std::size_t packed_numbers(const World& world) const override;
    void pack(const World& world, const Renaming& renaming, NibbleWriter& out) override;
    void unpack(NibbleReader& in, World& world) override;

  private:
    using Kind = Memo::Kind;
    using Span = Histories::Span;

    /// An access that is under way.
    struct Touch {
        Cell<Word> cell;
        int place;
        int pc;
        int age = 0;
        Word value = 0;
    };
    /// A memo on its way into a packed state.
    struct Placed {
        int place;
        std::uint64_t rank;  ///< Among those of its place.
        const Memo* memo;
    };

    static ThreadViews& own(Machine& machine);
    static void record(Machine& machine, c11::Event event);
    static void record(Machine& machine, c11::Event::Kind kind, const Touch& touch, ir::Order order, bool updates);
    static std::int16_t new_bit(Machine& machine);
    static Span history(Machine& machine, int place);

    // Races.
    [[nodiscard]] bool is_unshared(Machine& machine, int address) const;
    static bool races(Machine& machine, int place, Kind kind, Facts known);
    static void remember(Machine& machine, int place, Kind kind);
    void check_access(Machine& machine, const Touch& touch, Kind kind);

    // Coherence and synchronisation.
    int pick_age(Machine& machine, int place, const Access& access, bool stores);
    void pass_place(Machine& machine, std::optional<int> place) const;
    void leave_place(Machine& machine, int place) const;
    void read(Machine& machine, const Touch& touch, ir::Order order, bool updates);
    void order_read(Machine& machine, int place, int position, ir::Order order) const;
    void finish_reads(Machine& machine, bool stores);
    void write(Machine& machine, const Touch& touch, const Access& access, bool updates);
    Facts order_write(Machine& machine, int position, ir::Order order) const;
    static View released_view(Machine& machine, int place, const Access& access);
    static void keep_newest_only(Machine& machine, int place);
    void take_fence(Machine& machine, ir::Order order, bool in_turn);
    void arrive(Machine& machine) const;
    void make_room(Machine& machine);

    // Packing.
    void trim(World& world, int capacity);
    void settle_threads(World& world) const;
    [[nodiscard]] bool is_settled(const World& world, const Memo& memo, Facts known_to_all) const;
    void drop_needless_pasts(Histories& histories) const;
    [[nodiscard]] bool holds_pointer(int place) const;
    void place_memos(const World& world, const Renaming& renaming);
    template <class Code, class Memos, class Threads, class Whole>
    void code_sets(const Code& code, Memos& memos, Threads& threads, Whole& histories) const;

    const Layout& layout_;
    const AccessTable table_;
    const bool real_time_;
    const int capacity_;
    std::vector<bool> global_pointers_;  ///< For each word of the globals.
    std::vector<bool> field_pointers_;   ///< For each word of a row.

    // What one step works with.
    std::vector<Touch> reads_;  ///< Those of an update. Their order is known only once it stores or ends.
    bool reads_are_open_ = false;
    std::optional<Touch> first_member_;  ///< The first place of an atomic struct. The others keep in step with it.
    std::optional<Touch> first_write_;
    bool in_block_ = false;

    std::vector<Placed> placed_;
};

}  // namespace smr::concrete
