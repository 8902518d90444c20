/* xenium's reclaimers in which a thread is in a section for as long as one of its guards is not null. */
#pragma once

#include <smrcheck/sections.h>
#include <smrcheck/xenium.h>

namespace __smr::xenium {

struct Sections {
    static void enter() noexcept { __smr_section_enter(); }
    static void leave() noexcept { __smr_section_leave(); }
};

template <class Scheme> struct Region {
    Region() noexcept { Scheme::enter(); }
    Region(const Region&) = delete;
    Region& operator=(const Region&) = delete;
    ~Region() { Scheme::leave(); }
};

template <class Scheme> struct RegionHold {
    static constexpr bool cleared_before_retire = false;

    void prepare() noexcept {}
    void release() noexcept { clear(); }
    void clear() noexcept {
        if (inside) Scheme::leave();
        inside = 0;
    }

    template <class Marked> void adopt(const Marked& pointer) noexcept {
        if (pointer) enter();
    }
    template <class Marked> void copy(const RegionHold& other, const Marked&) noexcept {
        clear();
        if (other.inside) enter();
    }

    template <class Place, class Marked>
    Marked load(const Place& place, std::memory_order order, const Marked&) noexcept {
        if (place.load(std::memory_order_relaxed)) {
            enter();
            if (const Marked value = place.load(order)) return value;
        }
        clear();
        return Marked();
    }
    template <class Place, class Marked>
    Marked load_again(const Place& place, const Marked&, std::memory_order order) noexcept {
        enter();
        return place.load(order);
    }

    void enter() noexcept {
        if (!inside) Scheme::enter();
        inside = 1;
    }

    int inside = 0;
};

}  // namespace __smr::xenium
