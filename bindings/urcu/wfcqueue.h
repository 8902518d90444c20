/* The installed header, with its code inline, in C++ too. */
#pragma once

#include <urcu/compiler.h>

#ifdef _LGPL_SOURCE
#include_next <urcu/wfcqueue.h>
#else
#define _LGPL_SOURCE
#include_next <urcu/wfcqueue.h>
#undef _LGPL_SOURCE
#endif

/* It counts attempts only to choose between two kinds of pause. */
SMR_REPLACE("___cds_wfcq_busy_wait") bool __smr_wfcq_busy_wait(int* attempts, int blocking) { return !blocking; }
