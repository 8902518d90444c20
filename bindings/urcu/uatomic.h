/* liburcu's atomic operations, with no assembly. Each update is a full barrier, as on x86. */
#pragma once

#include <urcu/arch.h>
#include <urcu/system.h>

#define UATOMIC_HAS_ATOMIC_BYTE
#define UATOMIC_HAS_ATOMIC_SHORT

#define SMR_UATOMIC(operation, place, value) \
    (__smr_urcu_model(), operation((place), (__typeof__(*(place)))(value), __ATOMIC_SEQ_CST))

#define uatomic_read(place) CMM_LOAD_SHARED(*(place))
#define uatomic_set(place, value) (__smr_urcu_model(), (void)(CMM_ACCESS_ONCE(*(place)) = (value)))
#define uatomic_cmpxchg(place, expected, desired) \
    (__smr_urcu_model(),                          \
     __sync_val_compare_and_swap((place), (__typeof__(*(place)))(expected), (__typeof__(*(place)))(desired)))
#define uatomic_xchg(place, value) SMR_UATOMIC(__atomic_exchange_n, place, value)
#define uatomic_add_return(place, value) SMR_UATOMIC(__atomic_add_fetch, place, value)
#define uatomic_sub_return(place, value) SMR_UATOMIC(__atomic_sub_fetch, place, value)
#define uatomic_add(place, value) ((void)uatomic_add_return(place, value))
#define uatomic_sub(place, value) ((void)uatomic_sub_return(place, value))
#define uatomic_inc(place) uatomic_add(place, 1)
#define uatomic_dec(place) uatomic_sub(place, 1)
#define uatomic_and(place, mask) \
    (__smr_urcu_model(), (void)__atomic_fetch_and(SMR_UATOMIC_WORD(place), (unsigned long)(mask), __ATOMIC_SEQ_CST))
#define uatomic_or(place, mask) \
    (__smr_urcu_model(), (void)__atomic_fetch_or(SMR_UATOMIC_WORD(place), (unsigned long)(mask), __ATOMIC_SEQ_CST))

/* The builtins for bits take no pointer to a pointer. */
#ifdef __cplusplus
extern "C++" {
template <class T> T* __smr_uatomic_word(T* place) { return place; }
template <class T> unsigned long* __smr_uatomic_word(T** place) { return (unsigned long*)place; }
}
#define SMR_UATOMIC_WORD(place) __smr_uatomic_word(place)
#else
#define SMR_UATOMIC_WORD(place) __builtin_choose_expr(sizeof(*(place)) == 8, (unsigned long*)(place), (place))
#endif

#define cmm_smp_mb__before_uatomic_add() cmm_barrier()
#define cmm_smp_mb__after_uatomic_add() cmm_barrier()
#define cmm_smp_mb__before_uatomic_sub() cmm_barrier()
#define cmm_smp_mb__after_uatomic_sub() cmm_barrier()
#define cmm_smp_mb__before_uatomic_inc() cmm_barrier()
#define cmm_smp_mb__after_uatomic_inc() cmm_barrier()
#define cmm_smp_mb__before_uatomic_dec() cmm_barrier()
#define cmm_smp_mb__after_uatomic_dec() cmm_barrier()
#define cmm_smp_mb__before_uatomic_and() cmm_barrier()
#define cmm_smp_mb__after_uatomic_and() cmm_barrier()
#define cmm_smp_mb__before_uatomic_or() cmm_barrier()
#define cmm_smp_mb__after_uatomic_or() cmm_barrier()
