/* Every header of liburcu that has code includes this one. */
#pragma once

/* With it, the structures' code is in their headers. Most of that code is not valid C++. */
#if !defined(_LGPL_SOURCE) && !defined(__cplusplus)
#define _LGPL_SOURCE
#endif
#ifndef URCU_INLINE_SMALL_FUNCTIONS
#define URCU_INLINE_SMALL_FUNCTIONS
#endif

#include_next <urcu/compiler.h>

#undef cmm_barrier
#define cmm_barrier() ((void)0)

static inline void __smr_urcu_model(void) {
    __smr_assumption("other-memory-model", "the code has the barriers that liburcu's memory model asks for");
}
