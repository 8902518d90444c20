/* xenium's quiescent states, as the calls of `qsbr`. Under `ebr` or `rcu`, a thread's guards make up its sections. */
#pragma once

#include <smrcheck/xenium_regions.h>

namespace __smr::xenium {

#ifdef SMR_SPEC_HAS_quiescent
struct Quiescence {
    static void enter() noexcept {
        __smr_assumption("registration", "a thread makes a guard before it first reads a node");
        ++__smr_section_depth;
    }
    static void leave() noexcept {
        if (--__smr_section_depth == 0) __smr_call("quiescent");
    }
};
#else
using Quiescence = Sections;
#endif

}  // namespace __smr::xenium

namespace xenium::reclamation {

struct quiescent_state_based : __smr::xenium::Reclaimer<__smr::xenium::RegionHold<__smr::xenium::Quiescence>> {
    using region_guard = __smr::xenium::Region<__smr::xenium::Quiescence>;
};

}  // namespace xenium::reclamation
