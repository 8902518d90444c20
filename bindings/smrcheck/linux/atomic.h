/* Linux's marked accesses, barriers, atomic numbers and bits. Every update is a full barrier, as on x86. */
#pragma once

#include "base.h"

#define barrier() ((void)0)
#define cpu_relax() ((void)0)
#define smp_mb() __atomic_thread_fence(__ATOMIC_SEQ_CST)
#define smp_rmb() __atomic_thread_fence(__ATOMIC_ACQUIRE)
#define smp_wmb() __atomic_thread_fence(__ATOMIC_RELEASE)
#define mb() smp_mb()
#define rmb() smp_rmb()
#define wmb() smp_wmb()
#define smp_mb__before_atomic() smp_mb()
#define smp_mb__after_atomic() smp_mb()
#define smp_mb__after_spinlock() smp_mb()
#define smp_acquire__after_ctrl_dep() smp_rmb()

#define data_race(expression) (expression)
#define READ_ONCE(place) (__smr_linux_model(), *(const volatile __typeof__(place)*)&(place))
#define WRITE_ONCE(place, value) (__smr_linux_model(), (void)(*(volatile __typeof__(place)*)&(place) = (value)))
#define smp_load_acquire(place) (__smr_linux_model(), __atomic_load_n((place), __ATOMIC_ACQUIRE))
#define smp_store_release(place, value) (__smr_linux_model(), __atomic_store_n((place), (value), __ATOMIC_RELEASE))
#define smp_store_mb(place, value) (WRITE_ONCE(place, value), smp_mb())

#define xchg(place, value) (__smr_linux_model(), __atomic_exchange_n((place), (value), __ATOMIC_SEQ_CST))
#define cmpxchg(place, expected, desired) (__smr_linux_model(), __sync_val_compare_and_swap(place, expected, desired))
#define try_cmpxchg(place, expected, desired) \
    (__smr_linux_model(),                     \
     __atomic_compare_exchange_n(place, expected, desired, false, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST))
#define xchg_relaxed xchg
#define xchg_acquire xchg
#define xchg_release xchg
#define cmpxchg_relaxed cmpxchg
#define cmpxchg_acquire cmpxchg
#define cmpxchg_release cmpxchg
#define try_cmpxchg_relaxed try_cmpxchg
#define try_cmpxchg_acquire try_cmpxchg
#define try_cmpxchg_release try_cmpxchg

/* Defines a function under its own name and under those of its weaker forms. */
#define SMR_DEFINE(Result, name, parameters, body) static inline Result name parameters body
#define SMR_ORDERS(Result, name, parameters, body)       \
    SMR_DEFINE(Result, name, parameters, body)           \
    SMR_DEFINE(Result, name##_relaxed, parameters, body) \
    SMR_DEFINE(Result, name##_acquire, parameters, body) \
    SMR_DEFINE(Result, name##_release, parameters, body)
#define SMR_FETCH(operation, v, n) \
    (__smr_linux_model(), __atomic_fetch_##operation(&(v)->counter, (n), __ATOMIC_SEQ_CST))

#define SMR_ATOMIC_NUMBER(a, Number)                                                                             \
    typedef struct {                                                                                             \
        Number counter;                                                                                          \
    } a##_t;                                                                                                     \
    static inline Number a##_read(const a##_t* v) { return READ_ONCE(v->counter); }                              \
    static inline Number a##_read_acquire(const a##_t* v) { return smp_load_acquire(&v->counter); }              \
    static inline void a##_set(a##_t* v, Number n) { WRITE_ONCE(v->counter, n); }                                \
    static inline void a##_set_release(a##_t* v, Number n) { smp_store_release(&v->counter, n); }                \
    SMR_ORDERS(Number, a##_fetch_add, (Number n, a##_t * v), { return SMR_FETCH(add, v, n); })                   \
    SMR_ORDERS(Number, a##_fetch_sub, (Number n, a##_t * v), { return SMR_FETCH(sub, v, n); })                   \
    SMR_ORDERS(Number, a##_fetch_and, (Number n, a##_t * v), { return SMR_FETCH(and, v, n); })                   \
    SMR_ORDERS(Number, a##_fetch_or, (Number n, a##_t * v), { return SMR_FETCH(or, v, n); })                     \
    SMR_ORDERS(Number, a##_fetch_inc, (a##_t * v), { return SMR_FETCH(add, v, 1); })                             \
    SMR_ORDERS(Number, a##_fetch_dec, (a##_t * v), { return SMR_FETCH(sub, v, 1); })                             \
    SMR_ORDERS(Number, a##_add_return, (Number n, a##_t * v), { return SMR_FETCH(add, v, n) + n; })              \
    SMR_ORDERS(Number, a##_sub_return, (Number n, a##_t * v), { return SMR_FETCH(sub, v, n) - n; })              \
    SMR_ORDERS(Number, a##_inc_return, (a##_t * v), { return SMR_FETCH(add, v, 1) + 1; })                        \
    SMR_ORDERS(Number, a##_dec_return, (a##_t * v), { return SMR_FETCH(sub, v, 1) - 1; })                        \
    SMR_ORDERS(Number, a##_xchg, (a##_t * v, Number n), { return xchg(&v->counter, n); })                        \
    SMR_ORDERS(Number, a##_cmpxchg, (a##_t * v, Number old, Number n), { return cmpxchg(&v->counter, old, n); }) \
    SMR_ORDERS(bool, a##_try_cmpxchg, (a##_t * v, Number * old, Number n),                                       \
               { return try_cmpxchg(&v->counter, old, n); })                                                     \
    static inline void a##_add(Number n, a##_t* v) { SMR_FETCH(add, v, n); }                                     \
    static inline void a##_sub(Number n, a##_t* v) { SMR_FETCH(sub, v, n); }                                     \
    static inline void a##_and(Number n, a##_t* v) { SMR_FETCH(and, v, n); }                                     \
    static inline void a##_andnot(Number n, a##_t* v) { SMR_FETCH(and, v, ~n); }                                 \
    static inline void a##_or(Number n, a##_t* v) { SMR_FETCH(or, v, n); }                                       \
    static inline void a##_xor(Number n, a##_t* v) { SMR_FETCH(xor, v, n); }                                     \
    static inline void a##_inc(a##_t* v) { SMR_FETCH(add, v, 1); }                                               \
    static inline void a##_dec(a##_t* v) { SMR_FETCH(sub, v, 1); }                                               \
    static inline bool a##_sub_and_test(Number n, a##_t* v) { return SMR_FETCH(sub, v, n) == n; }                \
    static inline bool a##_dec_and_test(a##_t* v) { return SMR_FETCH(sub, v, 1) == 1; }                          \
    static inline bool a##_inc_and_test(a##_t* v) { return SMR_FETCH(add, v, 1) == -1; }                         \
    static inline bool a##_add_negative(Number n, a##_t* v) { return SMR_FETCH(add, v, n) + n < 0; }             \
    /* The loops of the rest take effect at their last access. */                                                \
    static inline Number a##_fetch_add_unless(a##_t* v, Number n, Number unless) {                               \
        __smr_linux_model();                                                                                     \
        __smr_atomic_begin();                                                                                    \
        const Number old = v->counter;                                                                           \
        if (old != unless) v->counter = old + n;                                                                 \
        __smr_atomic_end();                                                                                      \
        return old;                                                                                              \
    }                                                                                                            \
    static inline bool a##_add_unless(a##_t* v, Number n, Number unless) {                                       \
        return a##_fetch_add_unless(v, n, unless) != unless;                                                     \
    }                                                                                                            \
    static inline bool a##_inc_not_zero(a##_t* v) { return a##_add_unless(v, 1, 0); }                            \
    static inline Number a##_dec_if_positive(a##_t* v) {                                                         \
        __smr_linux_model();                                                                                     \
        __smr_atomic_begin();                                                                                    \
        const Number old = v->counter;                                                                           \
        if (old > 0) v->counter = old - 1;                                                                       \
        __smr_atomic_end();                                                                                      \
        return old - 1;                                                                                          \
    }
SMR_ATOMIC_NUMBER(atomic, int)
SMR_ATOMIC_NUMBER(atomic64, s64)
SMR_ATOMIC_NUMBER(atomic_long, long)
#define ATOMIC_INIT(n) \
    { (n) }
#define ATOMIC64_INIT(n) \
    { (n) }
#define ATOMIC_LONG_INIT(n) \
    { (n) }

#define SMR_BIT_WORD(bit, words) (&(words)[(bit) / BITS_PER_LONG])
#define SMR_BIT_MASK(bit) BIT((bit) % BITS_PER_LONG)
static inline bool test_bit(unsigned long bit, const volatile unsigned long* words) {
    return (READ_ONCE(*SMR_BIT_WORD(bit, words)) & SMR_BIT_MASK(bit)) != 0;
}
static inline bool test_and_set_bit(unsigned long bit, volatile unsigned long* words) {
    __smr_linux_model();
    return (__atomic_fetch_or(SMR_BIT_WORD(bit, words), SMR_BIT_MASK(bit), __ATOMIC_SEQ_CST) & SMR_BIT_MASK(bit)) != 0;
}
static inline bool test_and_clear_bit(unsigned long bit, volatile unsigned long* words) {
    __smr_linux_model();
    return (__atomic_fetch_and(SMR_BIT_WORD(bit, words), ~SMR_BIT_MASK(bit), __ATOMIC_SEQ_CST) & SMR_BIT_MASK(bit)) !=
           0;
}
#define set_bit(bit, words) ((void)test_and_set_bit(bit, words))
#define clear_bit(bit, words) ((void)test_and_clear_bit(bit, words))
#define test_and_set_bit_lock test_and_set_bit
#define clear_bit_unlock clear_bit
