/* xenium's hazard eras, as the calls of `he`. */
#pragma once

#include <smrcheck/slots.h>
#include <smrcheck/xenium.h>

namespace __smr::xenium {

inline void* no_place;

/// A copy of a guard shares its slot, until one of the two loads again.
template <class Strategy> struct EraHold {
    static constexpr bool cleared_before_retire = true;

    void prepare() noexcept {
        if (slot != kNoSlot && users_of(slot) > 1) release();
        if (slot == kNoSlot) slot = take_slot();
        Strategy::note(slot);
    }
    void release() noexcept {
        if (slot == kNoSlot) return;
        __smr_limit(users_of(slot) != 0);  // The guard was made by another thread.
        drop_slot(slot);
        if (users_of(slot) == 0) __smr_call_slot("unprotect", slot);
        slot = kNoSlot;
    }
    void clear() noexcept {
        if (slot == kNoSlot) return;
        if (users_of(slot) == 1) __smr_call_slot("unprotect", slot);
        else release();
    }

    /// It publishes the present era, which is what a load of any place does.
    template <class Marked> void adopt(const Marked& pointer) noexcept {
        prepare();
        if (pointer.get() != nullptr) __smr_call_slot("acquire", slot, &no_place);
    }
    template <class Marked> void copy(const EraHold& other, const Marked&) noexcept {
        const int shared = other.slot;
        if (shared != kNoSlot) share_slot(shared);
        release();
        slot = shared;
    }

    template <class Place, class Marked> Marked load(const Place& place, std::memory_order, const Marked&) noexcept {
        prepare();
        return __builtin_bit_cast(Marked, __smr_call_slot("acquire", slot, &place));
    }
    /// The library publishes the era and then loads, and does not look at the clock again.
    template <class Place, class Marked>
    Marked load_again(const Place& place, const Marked&, std::memory_order order) noexcept {
        prepare();
        __smr_call_slot("acquire", slot, &no_place);
        return place.load(order);
    }

    int slot = kNoSlot;
};

}  // namespace __smr::xenium

namespace xenium::reclamation {

class bad_hazard_era_alloc : public std::runtime_error {
    using std::runtime_error::runtime_error;
};

namespace he_allocation {
template <std::size_t K = 2, std::size_t A = 2, std::size_t B = 100> struct static_strategy
    : __smr::xenium::FixedSlots<K> {};
template <std::size_t K = 2, std::size_t A = 2, std::size_t B = 100> struct dynamic_strategy
    : __smr::xenium::GrowingSlots<K> {};
}  // namespace he_allocation

template <class Strategy = he_allocation::static_strategy<3>> struct hazard_era_traits {
    using allocation_strategy = Strategy;
    template <class... Policies> using with =
        hazard_era_traits<parameter::type_param_t<policy::allocation_strategy, Strategy, Policies...>>;
};

template <class Traits = hazard_era_traits<>> struct hazard_eras
    : __smr::xenium::Reclaimer<__smr::xenium::EraHold<typename Traits::allocation_strategy>> {
    template <class... Policies> using with = hazard_eras<typename Traits::template with<Policies...>>;
    struct region_guard {};
};

}  // namespace xenium::reclamation
