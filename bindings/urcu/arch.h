/* liburcu's barriers, with no assembly. The installed generic header derives the others from these. */
#pragma once

#include <urcu/compiler.h>

#define CAA_CACHE_LINE_SIZE 128

#define cmm_mb() __atomic_thread_fence(__ATOMIC_SEQ_CST)
#define cmm_rmb() __atomic_thread_fence(__ATOMIC_ACQUIRE)
#define cmm_wmb() __atomic_thread_fence(__ATOMIC_RELEASE)

/* CMM_LOAD_SHARED and CMM_STORE_SHARED call these. */
#define cmm_smp_rmc() __smr_urcu_model()
#define cmm_smp_wmc() __smr_urcu_model()

#include <urcu/arch/generic.h>
