/* Guard objects, for the C++ bindings. A guard takes the lowest slot of the spec that its thread has free, and a slot's
 * number moves with the guard. The reader copies code until each number is a constant. */
#pragma once

namespace __smr {

constexpr int kSlots = 8;
constexpr int kNoSlot = -1;

/// Four bits for each slot: the number of guards that use it.
inline thread_local long slot_users;

inline long users_of(int slot) noexcept { return slot_users >> (4 * slot) & 15; }
inline void share_slot(int slot) noexcept { slot_users += 1L << (4 * slot); }
inline void drop_slot(int slot) noexcept { slot_users -= 1L << (4 * slot); }

inline int take_slot() noexcept {
    const int slot = !users_of(0)   ? 0
                     : !users_of(1) ? 1
                     : !users_of(2) ? 2
                     : !users_of(3) ? 3
                     : !users_of(4) ? 4
                     : !users_of(5) ? 5
                     : !users_of(6) ? 6
                     : !users_of(7) ? 7
                                    : kSlots;
    __smr_limit(slot < kSlots);
    share_slot(slot);
    return slot;
}

/// One hazard pointer, or none. It has no destructor, so that it can be handed on as a plain value.
struct Hazard {
    int slot = kNoSlot;

    bool exists() const noexcept { return slot != kNoSlot; }
    void take() noexcept {
#ifdef SMR_SPEC_ORDERS_SLOTS
        __smr_assumption("slot-order", "the scan reads a thread's guards in the order in which it made them");
#endif
        slot = take_slot();
    }
    void protect(const volatile void* pointer) const noexcept {
        check_owner();
        __smr_call_slot("protect", slot, pointer);
    }
    void clear() const noexcept {
        check_owner();
        __smr_call_slot("unprotect", slot);
    }
    void give_back() noexcept {
        if (!exists()) return;
        clear();
        drop_slot(slot);
        slot = kNoSlot;
    }

  private:
    void check_owner() const noexcept {
        __smr_check(exists(), "protocol");
        __smr_limit(users_of(slot) != 0);  // The guard was made by another thread.
    }
};

}  // namespace __smr
