/* libcds's four kinds of RCU, as the calls of `rcu`. */
#pragma once

#include <mutex>

#include <cds/algo/backoff_strategy.h>
#include <cds/threading/model.h>
#include <smrcheck/sections.h>

namespace __smr::cds {

/// With `Waits`, a retire waits for a grace period and frees by itself.
template <class Tag, bool Waits> class Rcu : public ::cds::urcu::details::gc_common {
    using Retired = ::cds::urcu::retired_ptr;
    static inline bool exists;

  public:
    using rcu_tag = Tag;
    using thread_gc = Rcu;
    using scoped_lock = ::cds::urcu::details::scoped_lock<Rcu>;

    explicit Rcu(std::size_t /*buffer*/ = 0, int /*signal*/ = 0) { construct(exists); }

    static void access_lock() {
        check_usable(exists);
        __smr_section_enter();
    }
    static void access_unlock() { __smr_section_leave(); }
    static bool is_locked() { return __smr_section_depth != 0; }
    static void synchronize() { __smr_synchronize(); }
    static void force_dispose() {
        if (!Waits) synchronize();
    }

    template <class T> static void retire_ptr(T* pointer, void (*dispose)(void*)) {
        __smr_check(exists, "protocol");
        if (Waits) synchronize();
        if (pointer == nullptr) return;
        if (Waits) dispose(pointer);
        else __smr_retire(pointer, dispose, pointer);
    }
    template <class Disposer, class T> static void retire_ptr(T* pointer) {
        retire_ptr(pointer, [](void* object) { Disposer()(static_cast<T*>(object)); });
    }
    static void retire_ptr(Retired& retired) { retire_ptr(retired.m_p, retired.m_funcFree); }

    template <class Iterator> static void batch_retire(Iterator first, Iterator last) {
        batch_retire([&] { return first == last ? Retired() : Retired(*first++); });
    }
    /// Each is asked for before the one before it is let go, since it may be found through that one.
    template <class Next> static void batch_retire(Next next) {
        Retired retired = next();
        if (Waits && retired.m_p != nullptr) synchronize();
        while (retired.m_p != nullptr) {
            Retired current = retired;
            retired = next();
            if (Waits) current.m_funcFree(current.m_p);
            else retire_ptr(current);
        }
    }
};

}  // namespace __smr::cds

// The parameters of a kind say how it buffers, locks and pauses.
#define SMR_CDS_RCU(kind, waits)                                                                               \
    template <class... Parameters> struct kind {};                                                             \
    struct kind##_stripped;                                                                                    \
    template <class... Parameters> class gc<kind<Parameters...>> : public __smr::cds::Rcu<kind##_tag, waits> { \
        using __smr::cds::Rcu<kind##_tag, waits>::Rcu;                                                         \
    };                                                                                                         \
    template <> class gc<kind##_stripped> : public gc<kind<>> {};

namespace cds::urcu {
SMR_CDS_RCU(general_instant, true)
SMR_CDS_RCU(general_buffered, false)
SMR_CDS_RCU(general_threaded, false)
SMR_CDS_RCU(signal_buffered, false)
}  // namespace cds::urcu
