/* liburcu's flavour qsbr, as the calls of `qsbr`. Under `rcu`, a thread is in a section for as long as it is online. */
#pragma once

#ifdef SMR_URCU_HAS_FLAVOR
#error "smrcheck follows one flavour of liburcu in a program, since one does not wait for the readers of another"
#endif
#define SMR_URCU_HAS_FLAVOR

#include <smrcheck/urcu.h>

static __thread int __smr_urcu_online;

#ifdef SMR_SPEC_HAS_quiescent
static inline void __smr_qsbr_start(void) { __smr_call("quiescent"); }
static inline void __smr_qsbr_pass(void) { __smr_call("quiescent"); }
static inline void __smr_qsbr_stop(void) { __smr_call("offline"); }

/* The spec holds frees back for each thread from its start, and liburcu only once it has registered. */
static inline void urcu_qsbr_before_retire(void) {
    if (!__smr_urcu_registered) __smr_assumption("registration", "a thread registers before it first reads a node");
}
#else
static inline void __smr_qsbr_start(void) { __smr_call("rcu_read_lock"); }
static inline void __smr_qsbr_stop(void) { __smr_call("rcu_read_unlock"); }
static inline void __smr_qsbr_pass(void) {
    __smr_qsbr_stop();
    __smr_qsbr_start();
}
static inline void urcu_qsbr_before_retire(void) {}
#endif

/* Each of the next three is a quiescent state, and is an error in a thread that has not registered. */
static inline void urcu_qsbr_thread_online(void) {
    __smr_check(__smr_urcu_registered, "protocol");
    if (__smr_urcu_online) __smr_qsbr_pass();
    else __smr_qsbr_start();
    __smr_urcu_online = 1;
}
static inline void urcu_qsbr_quiescent_state(void) { urcu_qsbr_thread_online(); }
static inline void urcu_qsbr_thread_offline(void) {
    __smr_check(__smr_urcu_registered, "protocol");
    if (__smr_urcu_online) __smr_qsbr_stop();
    __smr_urcu_online = 0;
}

static inline void urcu_qsbr_register_thread(void) {
    __smr_urcu_register();
    urcu_qsbr_thread_online();
}
static inline void urcu_qsbr_unregister_thread(void) {
    urcu_qsbr_thread_offline();
    __smr_urcu_unregister();
    urcu_qsbr_before_retire();
}

/* These protect nothing. As in the library's debug build, they check that the thread is online. */
static inline void urcu_qsbr_read_lock(void) { __smr_check(__smr_urcu_online, "protocol"); }
static inline void urcu_qsbr_read_unlock(void) { __smr_check(__smr_urcu_online, "protocol"); }
static inline int urcu_qsbr_read_ongoing(void) { return __smr_urcu_online; }

/* A thread is offline while it waits. */
static inline void urcu_qsbr_while_waiting(void) {
    if (__smr_urcu_online) __smr_qsbr_pass();
}
static inline void urcu_qsbr_synchronize_rcu(void) {
    __smr_urcu_model();
    urcu_qsbr_before_retire();
    if (__smr_urcu_online) __smr_qsbr_stop();
#ifdef SMR_SPEC_HAS_quiescent
    else __smr_qsbr_stop(); /* One that never registered is still running for the spec. */
#endif
    __smr_call("synchronize_rcu");
    if (__smr_urcu_online) __smr_qsbr_start();
}

SMR_URCU_FLAVOR(urcu_qsbr)

#include <urcu/map/urcu-qsbr.h>
#ifndef URCU_API_MAP
#include <urcu/map/clear.h>
#endif
