/* Concurrency Kit's primitives, with no assembly, and ordered as on x86, for which the library is configured. The
 * installed header derives the fences and the rarer operations from these. */
#pragma once

#include <ck_cc.h>
#include <ck_stdbool.h>
#include <ck_stddef.h>
#include <ck_stdint.h>

/* These keep the installed header from including primitives of its own. */
#undef CK_USE_CC_BUILTINS
#define CK_USE_CC_BUILTINS 1
#define CK_PR_GCC_H
#define CK_F_PR
#ifndef CK_PR_DISABLE_DOUBLE
#define CK_PR_DISABLE_DOUBLE
#endif

static inline void __smr_ck_model(void) {
    __smr_assumption("other-memory-model", "the code has the fences that Concurrency Kit's memory model asks for");
}

static inline void ck_pr_barrier(void) {}
static inline void ck_pr_stall(void) {}

#define SMR_CK_FENCE(name, order) \
    static inline void ck_pr_fence_strict_##name(void) { __atomic_thread_fence(__ATOMIC_##order); }
SMR_CK_FENCE(memory, SEQ_CST)
SMR_CK_FENCE(store_load, SEQ_CST)
SMR_CK_FENCE(acquire, SEQ_CST)
SMR_CK_FENCE(release, SEQ_CST)
SMR_CK_FENCE(acqrel, SEQ_CST)
SMR_CK_FENCE(lock, SEQ_CST)
SMR_CK_FENCE(unlock, SEQ_CST)
SMR_CK_FENCE(load, ACQ_REL)
SMR_CK_FENCE(load_load, ACQ_REL)
SMR_CK_FENCE(load_store, ACQ_REL)
SMR_CK_FENCE(load_atomic, ACQ_REL)
SMR_CK_FENCE(store, ACQ_REL)
SMR_CK_FENCE(store_store, ACQ_REL)
SMR_CK_FENCE(store_atomic, ACQ_REL)
SMR_CK_FENCE(atomic, ACQ_REL)
SMR_CK_FENCE(atomic_atomic, ACQ_REL)
SMR_CK_FENCE(atomic_load, ACQ_REL)
SMR_CK_FENCE(atomic_store, ACQ_REL)

/* `Place` is what the caller points to, and `Value` what lies there. */
#define SMR_CK_ACCESS(name, Place, Value)                                                                              \
    static inline Value ck_pr_md_load_##name(const Place* place) {                                                     \
        __smr_ck_model();                                                                                              \
        return __atomic_load_n((Value*)place, __ATOMIC_ACQUIRE);                                                       \
    }                                                                                                                  \
    static inline void ck_pr_md_store_##name(Place* place, const Value value) {                                        \
        __smr_ck_model();                                                                                              \
        __atomic_store_n((Value*)place, (Value)value, __ATOMIC_RELEASE);                                               \
    }                                                                                                                  \
    static inline Value ck_pr_fas_##name(Place* place, Value value) {                                                  \
        __smr_ck_model();                                                                                              \
        return __atomic_exchange_n((Value*)place, value, __ATOMIC_SEQ_CST);                                            \
    }                                                                                                                  \
    static inline bool ck_pr_cas_##name(Place* place, Value expected, Value desired) {                                 \
        __smr_ck_model();                                                                                              \
        return __sync_bool_compare_and_swap((Value*)place, expected, desired);                                         \
    }                                                                                                                  \
    static inline bool ck_pr_cas_##name##_value(Place* place, Value expected, Value desired, Place* old) {             \
        __smr_ck_model();                                                                                              \
        const bool done =                                                                                              \
            __atomic_compare_exchange_n((Value*)place, &expected, desired, false, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST); \
        *(Value*)old = expected;                                                                                       \
        return done;                                                                                                   \
    }

#define SMR_CK_UPDATE(operation, name, Place, Number)                           \
    static inline void ck_pr_##operation##_##name(Place* place, Number value) { \
        __smr_ck_model();                                                       \
        __atomic_fetch_##operation((Number*)place, value, __ATOMIC_SEQ_CST);    \
    }
#define SMR_CK_ARITHMETIC(name, Place, Number)                                                                       \
    static inline Number ck_pr_faa_##name(Place* place, Number value) {                                              \
        __smr_ck_model();                                                                                            \
        return __atomic_fetch_add((Number*)place, value, __ATOMIC_SEQ_CST);                                          \
    }                                                                                                                \
    static inline bool ck_pr_inc_##name##_is_zero(Place* place) { return ck_pr_faa_##name(place, 1) == (Number)-1; } \
    static inline bool ck_pr_dec_##name##_is_zero(Place* place) {                                                    \
        __smr_ck_model();                                                                                            \
        return __atomic_fetch_sub((Number*)place, 1, __ATOMIC_SEQ_CST) == 1;                                         \
    }                                                                                                                \
    SMR_CK_UPDATE(add, name, Place, Number)                                                                          \
    SMR_CK_UPDATE(sub, name, Place, Number)                                                                          \
    SMR_CK_UPDATE(and, name, Place, Number)                                                                          \
    SMR_CK_UPDATE(or, name, Place, Number)                                                                           \
    SMR_CK_UPDATE(xor, name, Place, Number)                                                                          \
    static inline void ck_pr_inc_##name(Place* place) { ck_pr_add_##name(place, 1); }                                \
    static inline void ck_pr_dec_##name(Place* place) { ck_pr_sub_##name(place, 1); }
#define SMR_CK_NUMBER(name, Number) SMR_CK_ACCESS(name, Number, Number) SMR_CK_ARITHMETIC(name, Number, Number)

SMR_CK_ACCESS(ptr, void, void*)
SMR_CK_ARITHMETIC(ptr, void, uintptr_t)
SMR_CK_NUMBER(char, char)
SMR_CK_NUMBER(int, int)
SMR_CK_NUMBER(uint, unsigned int)
SMR_CK_NUMBER(8, uint8_t)
SMR_CK_NUMBER(16, uint16_t)
SMR_CK_NUMBER(32, uint32_t)
SMR_CK_NUMBER(64, uint64_t)

/* Two adjacent words at once. */
#define SMR_CK_PAIR(name, Place, Value)                                                                        \
    static inline bool ck_pr_cas_##name##_2_value(Place* place, Place* expected, Place* desired, Place* old) { \
        Value wanted0 = ((Value*)expected)[0];                                                                 \
        Value wanted1 = ((Value*)expected)[1];                                                                 \
        Value new0 = ((Value*)desired)[0];                                                                     \
        Value new1 = ((Value*)desired)[1];                                                                     \
        __smr_ck_model();                                                                                      \
        __smr_atomic_begin();                                                                                  \
        Value old0 = ((Value*)place)[0];                                                                       \
        Value old1 = ((Value*)place)[1];                                                                       \
        const bool done = old0 == wanted0 && old1 == wanted1;                                                  \
        if (done) {                                                                                            \
            ((Value*)place)[0] = new0;                                                                         \
            ((Value*)place)[1] = new1;                                                                         \
        }                                                                                                      \
        __smr_atomic_end();                                                                                    \
        ((Value*)old)[0] = old0;                                                                               \
        ((Value*)old)[1] = old1;                                                                               \
        return done;                                                                                           \
    }                                                                                                          \
    static inline bool ck_pr_cas_##name##_2(Place* place, Place* expected, Place* desired) {                   \
        Value old[2];                                                                                          \
        return ck_pr_cas_##name##_2_value(place, expected, desired, old);                                      \
    }                                                                                                          \
    static inline void ck_pr_load_##name##_2(const Place* place, Place* result) {                              \
        __smr_ck_model();                                                                                      \
        __smr_atomic_begin();                                                                                  \
        Value first = ((Value*)place)[0];                                                                      \
        Value second = ((Value*)place)[1];                                                                     \
        __smr_atomic_end();                                                                                    \
        ((Value*)result)[0] = first;                                                                           \
        ((Value*)result)[1] = second;                                                                          \
    }
SMR_CK_PAIR(ptr, void, void*)
SMR_CK_PAIR(64, uint64_t, uint64_t)

/* What is defined above. The installed list has most of it. */
#include <gcc/ck_f_pr.h>
#define CK_F_PR_INC_PTR_ZERO
#define CK_F_PR_DEC_PTR_ZERO
#define CK_F_PR_FAS_PTR
#define CK_F_PR_INC_CHAR_ZERO
#define CK_F_PR_DEC_CHAR_ZERO
#define CK_F_PR_FAS_CHAR
#define CK_F_PR_INC_INT_ZERO
#define CK_F_PR_DEC_INT_ZERO
#define CK_F_PR_FAS_INT
#define CK_F_PR_INC_UINT_ZERO
#define CK_F_PR_DEC_UINT_ZERO
#define CK_F_PR_FAS_UINT
#define CK_F_PR_INC_8_ZERO
#define CK_F_PR_DEC_8_ZERO
#define CK_F_PR_FAS_8
#define CK_F_PR_INC_16_ZERO
#define CK_F_PR_DEC_16_ZERO
#define CK_F_PR_FAS_16
#define CK_F_PR_INC_32_ZERO
#define CK_F_PR_DEC_32_ZERO
#define CK_F_PR_FAS_32
#define CK_F_PR_INC_64_ZERO
#define CK_F_PR_DEC_64_ZERO
#define CK_F_PR_FAS_64
#define CK_F_PR_CAS_PTR_2
#define CK_F_PR_CAS_PTR_2_VALUE
#define CK_F_PR_LOAD_PTR_2
#define CK_F_PR_CAS_64_2
#define CK_F_PR_CAS_64_2_VALUE
#define CK_F_PR_LOAD_64_2

#include_next <ck_pr.h>

/* Pauses do nothing. */
SMR_REPLACE("ck_backoff_eb") void __smr_ck_backoff(void) {}
