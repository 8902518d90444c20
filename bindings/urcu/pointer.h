/* The installed header. Its rcu_dereference is a consume load, which is listed as leaning on the library's model. */
#pragma once

#include_next <urcu/pointer.h>

#undef rcu_dereference
#define rcu_dereference(pointer) (__smr_urcu_model(), _rcu_dereference(pointer))
