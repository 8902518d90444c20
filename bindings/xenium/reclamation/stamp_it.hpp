/* xenium's Stamp-it, as the calls of `ebr` or `rcu`. */
#pragma once

#include <smrcheck/xenium_regions.h>

namespace xenium::reclamation {

struct stamp_it : __smr::xenium::Reclaimer<__smr::xenium::RegionHold<__smr::xenium::Sections>> {
    using region_guard = __smr::xenium::Region<__smr::xenium::Sections>;
};

}  // namespace xenium::reclamation
