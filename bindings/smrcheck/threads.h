/* What a thread has for itself: its name, errno, and the values of keys. */
#pragma once

#include "intrinsics.h"
#include "locks.h"

SMR_REPLACE("__gnu_cxx::__is_single_threaded") SMR_BOOL __smr_is_single_threaded(void) { return 0; }

static __thread int __smr_errno;
SMR_MODEL("__errno_location") int* __smr_errno_location(void) { return &__smr_errno; }

/* Threads are numbered from 1, as they first ask. */
static long __smr_threads_named;
static __thread long __smr_thread_name;
SMR_MODEL("pthread_self thrd_current") long __smr_thread_self(void) {
    if (!__smr_thread_name) __smr_thread_name = __atomic_add_fetch(&__smr_threads_named, 1, __ATOMIC_RELAXED);
    return __smr_thread_name;
}
SMR_MODEL("pthread_equal thrd_equal") int __smr_thread_equal(long a, long b) { return a == b; }

SMR_MODEL("pthread_create thrd_create std::thread::_M_start_thread") void __smr_thread_create(void) {
    __smr_refuse("starting a thread is not supported; make its work an operation, which any thread may run");
}

/* std::call_once leaves its function in these, and hands pthread_once a proxy. */
#ifdef __cplusplus
namespace std {
__thread void* __once_callable;
__thread void (*__once_call)();
}  // namespace std
SMR_MODEL("__once_proxy") void __smr_once_proxy() { std::__once_call(); }
#endif

/* A destructor that sets a key again is beyond the model. */
#define SMR_KEYS 2
static int __smr_keys_made;
static void (*__smr_key_destructors[SMR_KEYS])(void*);
static __thread void* __smr_key_values[SMR_KEYS];

SMR_MODEL("pthread_key_create tss_create") int __smr_key_create(int* key, void (*destructor)(void*)) {
    const int made = __atomic_fetch_add(&__smr_keys_made, 1, __ATOMIC_RELAXED);
    __smr_limit(made < SMR_KEYS);
    __smr_key_destructors[made] = destructor;
    *key = made;
    return 0;
}
static inline void __smr_key_destroy(int key) {
    void* const value = __smr_key_values[key];
    __smr_key_values[key] = 0;
    if (value && __smr_key_destructors[key]) __smr_key_destructors[key](value);
}
static inline void __smr_keys_destroy(void* unused) {
    __smr_key_destroy(0);
    __smr_key_destroy(1);
    __smr_limit(!__smr_key_values[0] && !__smr_key_values[1]);
}
SMR_MODEL("pthread_getspecific tss_get") void* __smr_key_get(int key) { return __smr_key_values[key]; }
SMR_MODEL("pthread_setspecific tss_set") int __smr_key_set(int key, void* value) {
    __smr_key_values[key] = value;
    __smr_at_thread_exit(__smr_keys_destroy, 0);
    return 0;
}
#undef SMR_KEYS
