/* Models of the C and C++ runtime libraries. Every file that Clang reads starts with this one, so it includes no system
 * header and declares only names that begin with __smr or SMR. */
#pragma once

#include "intrinsics.h"
#include "locks.h"
#include "strings.h"
#include "threads.h"
#ifdef __cplusplus
#include "containers.h"
#endif

/* Memory */
SMR_MODEL(
    "malloc _Znwm _Znam _ZnwmRKSt9nothrow_t _ZnamRKSt9nothrow_t _ZnwmSt11align_val_t _ZnamSt11align_val_t "
    "_ZnwmSt11align_val_tRKSt9nothrow_t _ZnamSt11align_val_tRKSt9nothrow_t __cxa_allocate_exception")
void* __smr_malloc(__SIZE_TYPE__ bytes) { return __smr_allocate(bytes, 0); }
SMR_MODEL("calloc") void* __smr_calloc(__SIZE_TYPE__ count, __SIZE_TYPE__ bytes) {
    return __smr_allocate((long)count * (long)bytes, SMR_ZEROED);
}
SMR_MODEL("aligned_alloc memalign") void* __smr_aligned_alloc(__SIZE_TYPE__ alignment, __SIZE_TYPE__ bytes) {
    return __smr_allocate(bytes, 0);
}
SMR_MODEL("posix_memalign") int __smr_posix_memalign(void** result, __SIZE_TYPE__ alignment, __SIZE_TYPE__ bytes) {
    *result = __smr_allocate(bytes, 0);
    return 0;
}
SMR_MODEL("free _ZdlPv* _ZdaPv* __cxa_free_exception") void __smr_release(void* pointer) { __smr_free(pointer); }

/* The reader calls these for a memset, memcpy or memmove whose length is not constant. */
#define SMR_LOOPS(size, type)                                                                               \
    SMR_MODEL("smr.fill." #size) void __smr_fill_##size(type* to, char byte, long bytes) {                  \
        for (long i = 0; i < bytes / size; ++i) to[i] = (type)(0x0101010101010101UL * (unsigned char)byte); \
    }                                                                                                       \
    SMR_MODEL("smr.copy." #size) void __smr_copy_##size(type* to, const type* from, long bytes) {           \
        for (long i = 0; i < bytes / size; ++i) to[i] = from[i];                                            \
    }                                                                                                       \
    SMR_MODEL("smr.move." #size) void __smr_move_##size(type* to, const type* from, long bytes) {           \
        if (to <= from) return __smr_copy_##size(to, from, bytes);                                          \
        for (long i = bytes / size; i > 0; --i) to[i - 1] = from[i - 1];                                    \
    }
SMR_LOOPS(1, char)
SMR_LOOPS(4, int)
SMR_LOOPS(8, long)
#undef SMR_LOOPS

/* Ends */
SMR_MODEL("abort __assert_fail __assert_perror_fail std::terminate __cxa_pure_virtual std::__glibcxx_assert_fail")
void __smr_abort(void) { __smr_check(0, "assertion"); }
SMR_MODEL("exit _exit _Exit quick_exit") void __smr_exit(void) { __smr_assume(0); }

/* Exceptions */
SMR_MODEL("__cxa_throw __cxa_rethrow __cxa_throw_bad_array_new_length std::__throw_*") void __smr_raise(void) {
    __smr_throw();
}
SMR_MODEL(
    "__cxa_begin_catch __cxa_end_catch std::exception::* std::runtime_error::* std::logic_error::* "
    "std::out_of_range::* std::invalid_argument::* std::length_error::* std::overflow_error::* "
    "std::underflow_error::* std::bad_alloc::*")
void* __smr_exception_part(void) { return 0; }

/* The first use of a function's static variable. The guard's first byte says that it is initialised. */
SMR_MODEL("__cxa_guard_acquire") int __smr_guard_acquire(char* guard) {
    __smr_lock(guard + 4);
    if (!__atomic_load_n(guard, __ATOMIC_RELAXED)) return 1;
    __smr_unlock(guard + 4);
    return 0;
}
SMR_MODEL("__cxa_guard_release") void __smr_guard_release(char* guard) {
    __atomic_store_n(guard, 1, __ATOMIC_RELEASE);
    __smr_unlock(guard + 4);
}
SMR_MODEL("__cxa_guard_abort") void __smr_guard_abort(char* guard) { __smr_unlock(guard + 4); }

/* Output and pauses do nothing. */
SMR_MODEL(
    "vprintf vfprintf putchar putc fputc perror fflush sched_yield thrd_yield pthread_yield usleep sleep "
    "nanosleep srand std::ios_base::Init::*")
int __smr_nothing(void) { return 0; }
SMR_REPLACE("std::this_thread::sleep_for std::this_thread::sleep_until") void __smr_sleep(void) {}
SMR_MODEL("poll") int __smr_poll(void* files, unsigned long count) {
    if (count != 0) __smr_refuse("poll is supported only as a pause, with no files");
    return 0;
}

SMR_MODEL("rand random lrand48 rand_r") int __smr_rand(void) {
    int value = __smr_any_int();
    __smr_assume(value >= 0);
    return value;
}

/* Clocks give any time. */
SMR_MODEL("std::chrono::_V2::steady_clock::now std::chrono::_V2::system_clock::now clock") long __smr_now(void) {
    return __smr_any();
}
SMR_MODEL("time") long __smr_time(long* copy) {
    const long seconds = __smr_any();
    if (copy) *copy = seconds;
    return seconds;
}
SMR_MODEL("clock_gettime") int __smr_clock_gettime(int clock, long* time) {
    time[0] = __smr_any();
    time[1] = __smr_any();
    return 0;
}
