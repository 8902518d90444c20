/* libcds's hazard pointers, of which a thread has as many as it needs. */
#pragma once

#include <smrcheck/cds_guards.h>

namespace __smr::cds {

struct Growing {
    static inline bool exists;
    static void note(int) {}
};

}  // namespace __smr::cds

namespace cds::gc {

class DHP : public __smr::cds::Guards<__smr::cds::Growing> {
  public:
    explicit DHP(std::size_t /*hazards at first*/ = 16) { __smr::cds::construct(__smr::cds::Growing::exists); }
    static constexpr bool check_available_guards(std::size_t) { return true; }
};

namespace dhp {
struct smr {
    static void Construct(std::size_t = 16) { DHP{}; }
    static void construct(std::size_t = 16) { DHP{}; }
    static void Destruct(bool = false) {}
    static void destruct(bool = false) {}
};
using GarbageCollector = smr;
}  // namespace dhp

}  // namespace cds::gc
