/* libcds's hazard pointers, of which each thread has a fixed number. */
#pragma once

#include <smrcheck/cds_guards.h>

namespace __smr::cds {

struct Fixed {
    static inline bool exists;
    static inline long count;
    static void note(int slot) {
        if (slot >= count) __smr_assumption("hazard-slots", "cds::gc::HP has a hazard pointer to spare for this guard");
    }
};

}  // namespace __smr::cds

namespace cds::gc {

class HP : public __smr::cds::Guards<__smr::cds::Fixed> {
    using Scheme = __smr::cds::Fixed;

  public:
    enum class scan_type { classic, inplace };
    using not_enough_hazard_ptr_exception = std::length_error;

    HP(std::size_t hazards = 0, std::size_t /*threads*/ = 0, std::size_t /*retired*/ = 0,
       scan_type = scan_type::inplace) {
        if (!Scheme::exists) Scheme::count = hazards == 0 ? 8 : hazards;
        __smr::cds::construct(Scheme::exists);
    }

    static std::size_t max_hazard_count() { return Scheme::count; }
    static void check_available_guards(std::size_t needed) {
        if (needed > max_hazard_count()) __smr_throw();
    }
};

namespace hp {
struct smr {
    static void Construct(std::size_t hazards = 0, std::size_t = 0, std::size_t = 0) { HP{hazards}; }
    static void construct(std::size_t hazards = 0, std::size_t = 0, std::size_t = 0) { HP{hazards}; }
    static void Destruct(bool = false) {}
    static void destruct(bool = false) {}
};
using GarbageCollector = smr;
}  // namespace hp

}  // namespace cds::gc
