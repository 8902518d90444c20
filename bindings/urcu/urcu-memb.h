/* liburcu's flavour memb, as the calls of `rcu`. */
#pragma once

#ifdef SMR_URCU_HAS_FLAVOR
#error "smrcheck follows one flavour of liburcu in a program, since one does not wait for the readers of another"
#endif
#define SMR_URCU_HAS_FLAVOR

#include <smrcheck/urcu.h>

SMR_URCU_SECTIONS(urcu_memb, __smr_urcu_read_lock, __smr_urcu_read_unlock, __smr_urcu_register, __smr_urcu_unregister)

#include <urcu/map/urcu-memb.h>
#ifndef URCU_API_MAP
#include <urcu/map/clear.h>
#endif
