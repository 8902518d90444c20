/* libcds's threads. One that has not attached cannot use a scheme. */
#pragma once

#include <cds/algo/elimination_tls.h>
#include <cds/urcu/details/base.h>
#include <cds/user_setup/cache_line.h>

namespace __smr::cds {

inline thread_local int attachments;
inline int schemes;  ///< How many of the library's schemes have been constructed.

/// The spec has one domain, and one scheme does not heed the guards of another.
inline void construct(bool& exists) {
    if (exists) return;
    if (schemes != 0) __smr_refuse("only one scheme of libcds is supported, and a global or `init` must construct it");
    schemes = 1;
    exists = true;
}
inline void check_usable(bool exists) { __smr_check(exists && attachments > 0, "protocol"); }

}  // namespace __smr::cds

namespace cds::threading {

struct Manager {
    static void init() {}
    static void fini() {}
    static bool isThreadAttached() { return __smr::cds::attachments > 0; }
    static void attachThread() { ++__smr::cds::attachments; }
    static void detachThread() {
        __smr_check(isThreadAttached(), "protocol");
        --__smr::cds::attachments;
    }
};

inline algo::elimination::record& elimination_record() {
    __smr_refuse("libcds's elimination back-off hands one thread's local variables to another, and is not supported");
}

}  // namespace cds::threading
