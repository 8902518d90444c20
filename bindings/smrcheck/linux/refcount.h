/* Linux's refcount_t and kref. Where the kernel would warn and saturate the count, the run has a fault. */
#pragma once

#include "locks.h"

typedef struct refcount_struct {
    atomic_t refs;
} refcount_t;
#define REFCOUNT_INIT(n) \
    { ATOMIC_INIT(n) }

static inline void refcount_set(refcount_t* count, int n) { atomic_set(&count->refs, n); }
static inline void refcount_set_release(refcount_t* count, int n) { atomic_set_release(&count->refs, n); }
static inline unsigned refcount_read(const refcount_t* count) { return atomic_read(&count->refs); }

static inline void refcount_add(int n, refcount_t* count) { BUG_ON(atomic_fetch_add(n, &count->refs) == 0); }
static inline void refcount_inc(refcount_t* count) { refcount_add(1, count); }
static inline bool refcount_add_not_zero(int n, refcount_t* count) { return atomic_add_unless(&count->refs, n, 0); }
static inline bool refcount_inc_not_zero(refcount_t* count) { return refcount_add_not_zero(1, count); }
#define refcount_inc_not_zero_acquire refcount_inc_not_zero

static inline bool refcount_sub_and_test(int n, refcount_t* count) {
    const int old = atomic_fetch_sub(n, &count->refs);
    BUG_ON(old < n);
    return old == n;
}
static inline bool refcount_dec_and_test(refcount_t* count) { return refcount_sub_and_test(1, count); }
static inline void refcount_dec(refcount_t* count) { BUG_ON(refcount_dec_and_test(count)); }
static inline bool refcount_dec_if_one(refcount_t* count) { return atomic_cmpxchg(&count->refs, 1, 0) == 1; }
static inline bool refcount_dec_not_one(refcount_t* count) {
    const int old = atomic_fetch_add_unless(&count->refs, -1, 1);
    BUG_ON(old < 1);
    return old != 1;
}

/* True, with the lock held, if the count fell to zero. It falls to zero only under the lock. */
#define SMR_DEC_AND_LOCK(name, Count, Lock, unless_last, is_last, take, give_back) \
    static inline bool name(Count* count, Lock* lock) {                            \
        if (unless_last) return false;                                             \
        take(lock);                                                                \
        if (is_last(count)) return true;                                           \
        give_back(lock);                                                           \
        return false;                                                              \
    }
SMR_DEC_AND_LOCK(atomic_dec_and_lock, atomic_t, spinlock_t, atomic_add_unless(count, -1, 1), atomic_dec_and_test,
                 spin_lock, spin_unlock)
SMR_DEC_AND_LOCK(refcount_dec_and_lock, refcount_t, spinlock_t, refcount_dec_not_one(count), refcount_dec_and_test,
                 spin_lock, spin_unlock)
SMR_DEC_AND_LOCK(refcount_dec_and_mutex_lock, refcount_t, struct mutex, refcount_dec_not_one(count),
                 refcount_dec_and_test, mutex_lock, mutex_unlock)

struct kref {
    refcount_t refcount;
};
#define KREF_INIT(n) \
    { REFCOUNT_INIT(n) }

static inline void kref_init(struct kref* kref) { refcount_set(&kref->refcount, 1); }
static inline unsigned kref_read(const struct kref* kref) { return refcount_read(&kref->refcount); }
static inline void kref_get(struct kref* kref) { refcount_inc(&kref->refcount); }
static inline int kref_get_unless_zero(struct kref* kref) { return refcount_inc_not_zero(&kref->refcount); }

static inline int __smr_kref_release(bool last, struct kref* kref, void (*release)(struct kref*)) {
    if (last) release(kref);
    return last;
}
static inline int kref_put(struct kref* kref, void (*release)(struct kref*)) {
    return __smr_kref_release(refcount_dec_and_test(&kref->refcount), kref, release);
}
static inline int kref_put_lock(struct kref* kref, void (*release)(struct kref*), spinlock_t* lock) {
    return __smr_kref_release(refcount_dec_and_lock(&kref->refcount, lock), kref, release);
}
static inline int kref_put_mutex(struct kref* kref, void (*release)(struct kref*), struct mutex* lock) {
    return __smr_kref_release(refcount_dec_and_mutex_lock(&kref->refcount, lock), kref, release);
}
