/* Mutexes, reader-writer locks, condition variables and semaphores of POSIX, C11 and C++. Each uses the first words of
 * the library's own struct, which start as zero. A timed wait may run out at any moment. */
#pragma once

#include "intrinsics.h"

#ifdef __cplusplus
#define SMR_BOOL bool
#else
#define SMR_BOOL _Bool
#endif

#define SMR_EBUSY 16
#define SMR_ETIMEDOUT 110
#define SMR_THRD_BUSY 1
#define SMR_THRD_TIMEDOUT 4

/* Mutexes */
SMR_MODEL("pthread_mutex_lock pthread_spin_lock mtx_lock") int __smr_mutex_lock(void* mutex) {
    __smr_lock(mutex);
    return 0;
}
SMR_MODEL("pthread_mutex_unlock pthread_spin_unlock mtx_unlock") int __smr_mutex_unlock(void* mutex) {
    __smr_unlock(mutex);
    return 0;
}
SMR_MODEL("pthread_mutex_trylock pthread_spin_trylock") int __smr_mutex_trylock(void* mutex) {
    return __smr_try_lock(mutex) ? 0 : SMR_EBUSY;
}
SMR_MODEL("pthread_mutex_timedlock pthread_mutex_clocklock") int __smr_mutex_timedlock(void* mutex) {
    return __smr_try_lock(mutex) ? 0 : SMR_ETIMEDOUT;
}
SMR_MODEL("mtx_trylock") int __smr_mtx_trylock(void* mutex) { return __smr_try_lock(mutex) ? 0 : SMR_THRD_BUSY; }
SMR_MODEL("mtx_timedlock") int __smr_mtx_timedlock(void* mutex) {
    return __smr_try_lock(mutex) ? 0 : SMR_THRD_TIMEDOUT;
}

SMR_MODEL("pthread_mutex_init pthread_spin_init pthread_cond_init cnd_init") int __smr_mutex_init(int* word) {
    *word = 0;
    return 0;
}
SMR_MODEL("mtx_init") int __smr_mtx_init(int* word, int kind) {
    if (kind & 1) __smr_refuse("a recursive mtx_t is not supported");
    return __smr_mutex_init(word);
}
SMR_MODEL("pthread_mutexattr_settype") int __smr_mutex_kind(void* attributes, int kind) {
    if (kind == 1 || kind == 2) __smr_refuse("a recursive or error-checking pthread_mutex_t is not supported");
    return 0;
}
SMR_MODEL(
    "pthread_mutexattr_init pthread_mutexattr_destroy pthread_mutexattr_setpshared pthread_condattr_* "
    "pthread_rwlockattr_*")
int __smr_attributes(void) { return 0; }

/* These do nothing but touch an object, which may lie in freed memory. */
SMR_MODEL(
    "pthread_mutex_destroy pthread_spin_destroy mtx_destroy pthread_rwlock_destroy sem_destroy "
    "pthread_cond_destroy pthread_cond_signal pthread_cond_broadcast cnd_destroy cnd_signal cnd_broadcast "
    "std::condition_variable::notify_one std::condition_variable::notify_all "
    "std::condition_variable::~condition_variable")
int __smr_touch(int* word) {
    (void)__atomic_load_n(word, __ATOMIC_RELAXED);
    return 0;
}

/* Recursive mutexes. A thread may hold one at a time. */
static __thread void* __smr_recursive_held;
static __thread int __smr_recursive_depth;

SMR_REPLACE("__gthread_recursive_mutex_init_function") int __smr_recursive_init(int* word) {
    return __smr_mutex_init(word);
}
static inline int __smr_holds_recursive(void* mutex) {
    if (__smr_recursive_depth == 0) return 0;
    __smr_limit(__smr_recursive_held == mutex);
    return 1;
}
SMR_REPLACE("std::recursive_mutex::lock std::recursive_timed_mutex::lock") void __smr_recursive_lock(void* mutex) {
    if (!__smr_holds_recursive(mutex)) __smr_lock(mutex);
    __smr_recursive_held = mutex;
    ++__smr_recursive_depth;
}
SMR_REPLACE("std::recursive_mutex::try_lock std::recursive_timed_mutex::try_lock*")
SMR_BOOL __smr_recursive_trylock(void* mutex) {
    if (!__smr_holds_recursive(mutex) && !__smr_try_lock(mutex)) return 0;
    __smr_recursive_held = mutex;
    ++__smr_recursive_depth;
    return 1;
}
SMR_REPLACE("std::recursive_mutex::unlock std::recursive_timed_mutex::unlock")
void __smr_recursive_unlock(void* mutex) {
    __smr_check(__smr_holds_recursive(mutex), "protocol");
    if (--__smr_recursive_depth != 0) return;
    __smr_recursive_held = 0;
    __smr_unlock(mutex);
}

/* Condition variables. A wait may always end for no reason, so a signal adds nothing. */
SMR_MODEL("std::condition_variable::condition_variable") void __smr_condition_init(int* word) { *word = 0; }
SMR_MODEL("pthread_cond_wait cnd_wait") int __smr_condition_wait(int* condition, void* mutex) {
    __smr_touch(condition);
    __smr_unlock(mutex);
    __smr_lock(mutex);
    return 0;
}
SMR_MODEL("pthread_cond_timedwait pthread_cond_clockwait") int __smr_condition_timedwait(int* condition, void* mutex) {
    __smr_condition_wait(condition, mutex);
    return __smr_choice() ? 0 : SMR_ETIMEDOUT;
}
SMR_MODEL("cnd_timedwait") int __smr_cnd_timedwait(int* condition, void* mutex) {
    __smr_condition_wait(condition, mutex);
    return __smr_choice() ? 0 : SMR_THRD_TIMEDOUT;
}
/* The mutex is the first member of a std::unique_lock. */
SMR_MODEL("std::condition_variable::wait") void __smr_condition_wait_guarded(int* condition, void** guard) {
    __smr_condition_wait(condition, *guard);
}

/* Reader-writer locks: a word that is 1 while a writer holds it, and then the number of readers. Neither side is
 * preferred. */
static inline int __smr_enter_shared(int* lock, int waits) {
    __smr_atomic_begin();
    const int open = lock[0] == 0;
    if (waits) __smr_wait(open);
    if (waits || open) ++lock[1];
    __smr_atomic_end();
    return waits || open;
}
static inline int __smr_enter_exclusive(int* lock, int waits) {
    __smr_atomic_begin();
    const int open = (lock[0] == 0) & (lock[1] == 0);
    if (waits) __smr_wait(open);
    if (waits || open) lock[0] = 1;
    __smr_atomic_end();
    return waits || open;
}
static inline void __smr_leave_shared(int* lock) { __atomic_fetch_sub(&lock[1], 1, __ATOMIC_RELEASE); }
static inline void __smr_leave_exclusive(int* lock) { __smr_unlock(lock); }

/* POSIX has one call to unlock. A thread knows which it is, unless it holds locks of both kinds. */
static __thread int __smr_shared_held, __smr_exclusive_held;

static inline int __smr_rwlock_read(int* lock, int waits, int failure) {
    if (!__smr_enter_shared(lock, waits)) return failure;
    ++__smr_shared_held;
    return 0;
}
static inline int __smr_rwlock_write(int* lock, int waits, int failure) {
    if (!__smr_enter_exclusive(lock, waits)) return failure;
    ++__smr_exclusive_held;
    return 0;
}
SMR_MODEL("pthread_rwlock_rdlock") int __smr_rdlock(int* lock) { return __smr_rwlock_read(lock, 1, 0); }
SMR_MODEL("pthread_rwlock_wrlock") int __smr_wrlock(int* lock) { return __smr_rwlock_write(lock, 1, 0); }
SMR_MODEL("pthread_rwlock_tryrdlock") int __smr_tryrdlock(int* lock) { return __smr_rwlock_read(lock, 0, SMR_EBUSY); }
SMR_MODEL("pthread_rwlock_trywrlock") int __smr_trywrlock(int* lock) { return __smr_rwlock_write(lock, 0, SMR_EBUSY); }
SMR_MODEL("pthread_rwlock_timedrdlock pthread_rwlock_clockrdlock") int __smr_timedrdlock(int* lock) {
    return __smr_rwlock_read(lock, 0, SMR_ETIMEDOUT);
}
SMR_MODEL("pthread_rwlock_timedwrlock pthread_rwlock_clockwrlock") int __smr_timedwrlock(int* lock) {
    return __smr_rwlock_write(lock, 0, SMR_ETIMEDOUT);
}
SMR_MODEL("pthread_rwlock_unlock") int __smr_rwlock_unlock(int* lock) {
    __smr_check(__smr_shared_held > 0 || __smr_exclusive_held > 0, "protocol");
    if (__smr_exclusive_held > 0 && (__smr_shared_held == 0 || __atomic_load_n(lock, __ATOMIC_RELAXED) != 0)) {
        --__smr_exclusive_held;
        __smr_leave_exclusive(lock);
    } else {
        --__smr_shared_held;
        __smr_leave_shared(lock);
    }
    return 0;
}
SMR_MODEL("pthread_rwlock_init") int __smr_rwlock_init(int* lock) {
    lock[0] = 0;
    lock[1] = 0;
    return 0;
}

/* std::atomic<std::shared_ptr> clears its lock bit by subtracting it. */
SMR_REPLACE("std::_Sp_atomic::_Atomic_count::unlock") void __smr_unlock_bit(unsigned long* word) {
    __atomic_fetch_and(word, ~1UL, __ATOMIC_RELEASE);
}

/* Semaphores */
SMR_MODEL("sem_init") int __smr_sem_init(int* count, int shared, int value) {
    *count = value;
    return 0;
}
SMR_MODEL("sem_post") int __smr_sem_post(int* count) {
    __atomic_fetch_add(count, 1, __ATOMIC_RELEASE);
    return 0;
}
SMR_MODEL("sem_wait") int __smr_sem_wait(int* count) {
    __smr_atomic_begin();
    const int value = *count;
    __smr_wait(value > 0);
    *count = value - 1;
    __smr_atomic_end();
    return 0;
}
SMR_MODEL("sem_trywait sem_timedwait") int __smr_sem_trywait(int* count) {
    __smr_atomic_begin();
    const int value = *count;
    if (value > 0) *count = value - 1;
    __smr_atomic_end();
    return value > 0 ? 0 : -1;
}

/* Once: 0 before the call, 1 during it, and 2 after it. */
static inline int __smr_once_begin(int* state) {
    __smr_atomic_begin();
    const int before = *state;
    __smr_wait(before != 1);
    if (before == 0) *state = 1;
    __smr_atomic_end();
    return before == 0;
}
SMR_MODEL("pthread_once call_once") int __smr_once(int* state, void (*function)(void)) {
    if (!__smr_once_begin(state)) return 0;
    function();
    __atomic_store_n(state, 2, __ATOMIC_RELEASE);
    return 0;
}
