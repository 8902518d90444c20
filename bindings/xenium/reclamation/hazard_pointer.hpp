/* xenium's hazard pointers, as the calls of `hp`. */
#pragma once

#include <smrcheck/slots.h>
#include <smrcheck/xenium.h>

namespace __smr::xenium {

template <class Strategy> struct HazardHold {
    static constexpr bool cleared_before_retire = true;

    void prepare() noexcept {
        if (hazard.exists()) return;
        hazard.take();
        Strategy::note(hazard.slot);
    }
    void release() noexcept { hazard.give_back(); }
    void clear() noexcept {
        if (hazard.exists()) hazard.clear();
    }

    template <class Marked> void adopt(const Marked& pointer) noexcept {
        prepare();
        hazard.protect(pointer.get());
    }
    template <class Marked> void copy(const HazardHold&, const Marked& pointer) noexcept { adopt(pointer); }

    /// As in the library, a guard that has the place's value already is left as it is.
    template <class Place, class Marked>
    Marked load(const Place& place, std::memory_order order, const Marked& old) noexcept {
        prepare();
        Marked seen = place.load(std::memory_order_relaxed);
        if (seen == old) return seen;
        for (;;) {
            hazard.protect(seen.get());
            if (!seen) return seen;
            const Marked again = place.load(order);
            if (again.get() == seen.get()) return again;
            seen = again;
        }
    }
    template <class Place, class Marked>
    Marked load_again(const Place& place, const Marked& seen, std::memory_order order) noexcept {
        adopt(seen);
        return place.load(order);
    }

    Hazard hazard;
};

}  // namespace __smr::xenium

namespace xenium::reclamation {

class bad_hazard_pointer_alloc : public std::runtime_error {
    using std::runtime_error::runtime_error;
};

namespace hp_allocation {
template <std::size_t K = 2, std::size_t A = 2, std::size_t B = 100> struct static_strategy
    : __smr::xenium::FixedSlots<K> {};
template <std::size_t K = 2, std::size_t A = 2, std::size_t B = 100> struct dynamic_strategy
    : __smr::xenium::GrowingSlots<K> {};
}  // namespace hp_allocation

template <class Strategy = hp_allocation::static_strategy<3>> struct hazard_pointer_traits {
    using allocation_strategy = Strategy;
    template <class... Policies> using with =
        hazard_pointer_traits<parameter::type_param_t<policy::allocation_strategy, Strategy, Policies...>>;
};

template <class Traits = hazard_pointer_traits<>> struct hazard_pointer
    : __smr::xenium::Reclaimer<__smr::xenium::HazardHold<typename Traits::allocation_strategy>> {
    template <class... Policies> using with = hazard_pointer<typename Traits::template with<Policies...>>;
    struct region_guard {};
};

}  // namespace xenium::reclamation
