/* xenium's epoch_based, new_epoch_based and debra, as the calls of `ebr` or `rcu`. */
#pragma once

#include <smrcheck/xenium_regions.h>

namespace xenium::reclamation {

// These say when the library scans and frees, which the spec leaves open.
namespace scan {
struct all_threads;
struct one_thread;
template <unsigned> struct n_threads;
}  // namespace scan
namespace abandon {
struct never;
struct always;
template <std::size_t> struct when_exceeds_threshold;
}  // namespace abandon

enum class region_extension { none, eager, lazy };

}  // namespace xenium::reclamation

namespace xenium::policy {
template <std::size_t> struct scan_frequency;
template <class> struct scan;
template <class> struct abandon;
template <reclamation::region_extension> struct region_extension;
}  // namespace xenium::policy

namespace __smr::xenium {

/// A lazy region opens no section, but keeps open one that a guard has opened.
struct LazySections {
    static inline thread_local int regions, kept;

    static void enter() noexcept {
        __smr_section_enter();
        if (regions > 0 && !kept) {
            __smr_section_enter();
            kept = 1;
        }
    }
    static void leave() noexcept { __smr_section_leave(); }

    struct Regions {
        static void enter() noexcept {
            if (regions++ > 0 || __smr_section_depth == 0) return;
            __smr_section_enter();
            kept = 1;
        }
        static void leave() noexcept {
            if (--regions > 0 || !kept) return;
            __smr_section_leave();
            kept = 0;
        }
    };
};

struct NoRegions {
    static void enter() noexcept {}
    static void leave() noexcept {}
};

template <::xenium::reclamation::region_extension Extension> struct Epochs {
    using Kind = ::xenium::reclamation::region_extension;
    using ForGuards = std::conditional_t<Extension == Kind::lazy, LazySections, Sections>;
    using ForRegions = std::conditional_t<Extension == Kind::lazy, LazySections::Regions,
                                          std::conditional_t<Extension == Kind::eager, Sections, NoRegions>>;
};

}  // namespace __smr::xenium

namespace xenium::reclamation {

template <std::size_t Frequency = 100, class Scan = scan::all_threads, class Abandon = abandon::never,
          region_extension Extension = region_extension::eager>
struct generic_epoch_based_traits {
    using Epochs = __smr::xenium::Epochs<Extension>;
    template <class... Policies> using with = generic_epoch_based_traits<
        Frequency, Scan, Abandon,
        parameter::value_param_t<region_extension, policy::region_extension, Extension, Policies...>::value>;
};

template <class Traits = generic_epoch_based_traits<>> struct generic_epoch_based
    : __smr::xenium::Reclaimer<__smr::xenium::RegionHold<typename Traits::Epochs::ForGuards>> {
    template <class... Policies> using with = generic_epoch_based<typename Traits::template with<Policies...>>;
    using region_guard = __smr::xenium::Region<typename Traits::Epochs::ForRegions>;
};

// As in the library, the first policy of a kind is the one that counts.
template <class... Policies> using epoch_based =
    generic_epoch_based<>::with<policy::region_extension<region_extension::none>, Policies...>;
template <class... Policies> using new_epoch_based =
    generic_epoch_based<>::with<policy::region_extension<region_extension::eager>, Policies...>;
template <class... Policies> using debra = epoch_based<Policies...>;

}  // namespace xenium::reclamation
