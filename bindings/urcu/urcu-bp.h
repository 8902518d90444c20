/* liburcu's flavour bp, whose threads need not register, as the calls of `rcu`. */
#pragma once

#ifdef SMR_URCU_HAS_FLAVOR
#error "smrcheck follows one flavour of liburcu in a program, since one does not wait for the readers of another"
#endif
#define SMR_URCU_HAS_FLAVOR

#include <smrcheck/urcu.h>

SMR_URCU_SECTIONS(urcu_bp, __smr_section_enter, __smr_section_leave, __smr_urcu_nothing, __smr_urcu_nothing)

#define urcu_bp_dereference rcu_dereference
#define urcu_bp_cmpxchg_pointer rcu_cmpxchg_pointer
#define urcu_bp_xchg_pointer rcu_xchg_pointer
#define urcu_bp_set_pointer rcu_set_pointer

#include <urcu/map/urcu-bp.h>
#ifndef URCU_API_MAP
#include <urcu/map/clear.h>
#endif
