/* What liburcu's flavours share. Each flavour's header gives these functions its own names. */
#pragma once

#include <pthread.h>
#include <stdlib.h>

#include <smrcheck/poison.h>
#include <smrcheck/sections.h>
#include <urcu/pointer.h>

#include <urcu/call-rcu.h>
#include <urcu/defer.h>
#include <urcu/flavor.h>
#include <urcu/list.h>
#include <urcu/tls-compat.h>

static __thread int __smr_urcu_registered;

static inline void __smr_urcu_nothing(void) {}

static inline void __smr_urcu_register(void) {
    __smr_check(!__smr_urcu_registered, "protocol");
    __smr_urcu_registered = 1;
}
static inline void __smr_urcu_unregister(void) {
    __smr_check(__smr_urcu_registered && __smr_section_depth == 0, "protocol");
    __smr_urcu_registered = 0;
}

/* No grace period waits for a thread that has not registered. */
static inline void __smr_urcu_read_lock(void) {
    if (__smr_urcu_registered) __smr_section_enter();
}
static inline void __smr_urcu_read_unlock(void) {
    if (__smr_urcu_registered) __smr_section_leave();
}

static inline void __smr_urcu_call(struct rcu_head* head, void (*callback)(struct rcu_head*)) {
    __smr_urcu_model();
    __smr_overwrite(head, 2);
    __smr_retire(head, (void (*)(void*))callback, head);
}
static inline void __smr_urcu_defer(void (*callback)(void*), void* argument) {
    __smr_urcu_model();
    __smr_retire(argument, callback, argument);
}

/* The functions that are the same in each flavour. Which thread runs the callbacks is of no account, and a barrier does
 * not wait for them. */
#define SMR_URCU_FLAVOR(f)                                                                                        \
    static inline void f##_call_rcu(struct rcu_head* head, void (*callback)(struct rcu_head*)) {                  \
        f##_before_retire();                                                                                      \
        __smr_urcu_call(head, callback);                                                                          \
    }                                                                                                             \
    static inline void f##_defer_rcu(void (*callback)(void*), void* argument) {                                   \
        f##_before_retire();                                                                                      \
        __smr_urcu_defer(callback, argument);                                                                     \
    }                                                                                                             \
    static inline void f##_init(void) {}                                                                          \
    static inline void f##_barrier(void) { f##_while_waiting(); }                                                 \
    static inline void f##_defer_barrier(void) { f##_while_waiting(); }                                           \
    static inline void f##_defer_barrier_thread(void) { f##_while_waiting(); }                                    \
    static inline int f##_defer_register_thread(void) { return 0; }                                               \
    static inline void f##_defer_unregister_thread(void) { f##_while_waiting(); }                                 \
    static inline struct call_rcu_data* f##_create_call_rcu_data(unsigned long flags, int cpu) {                  \
        return (struct call_rcu_data*)SMR_POISON;                                                                 \
    }                                                                                                             \
    static inline struct call_rcu_data* f##_get_default_call_rcu_data(void) {                                     \
        return (struct call_rcu_data*)SMR_POISON;                                                                 \
    }                                                                                                             \
    static inline struct call_rcu_data* f##_get_call_rcu_data(void) { return (struct call_rcu_data*)SMR_POISON; } \
    static inline void f##_set_thread_call_rcu_data(struct call_rcu_data* worker) {}                              \
    static inline int f##_set_cpu_call_rcu_data(int cpu, struct call_rcu_data* worker) { return 0; }              \
    static inline void f##_call_rcu_data_free(struct call_rcu_data* worker) {}                                    \
    static inline int f##_create_all_cpu_call_rcu_data(unsigned long flags) { return 0; }                         \
    static inline void f##_free_all_cpu_call_rcu_data(void) {}                                                    \
    static const struct rcu_flavor_struct f##_flavor __attribute__((unused)) = {f##_read_lock,                    \
                                                                                f##_read_unlock,                  \
                                                                                f##_read_ongoing,                 \
                                                                                f##_quiescent_state,              \
                                                                                f##_call_rcu,                     \
                                                                                f##_synchronize_rcu,              \
                                                                                f##_defer_rcu,                    \
                                                                                f##_thread_offline,               \
                                                                                f##_thread_online,                \
                                                                                f##_register_thread,              \
                                                                                f##_unregister_thread,            \
                                                                                f##_barrier,                      \
                                                                                NULL,                             \
                                                                                NULL};

/* A flavour with read-side sections. */
#define SMR_URCU_SECTIONS(f, lock, unlock, enrol, withdraw)                  \
    static inline void f##_read_lock(void) { lock(); }                       \
    static inline void f##_read_unlock(void) { unlock(); }                   \
    static inline int f##_read_ongoing(void) { return __smr_section_depth; } \
    static inline void f##_register_thread(void) { enrol(); }                \
    static inline void f##_unregister_thread(void) { withdraw(); }           \
    static inline void f##_synchronize_rcu(void) {                           \
        __smr_urcu_model();                                                  \
        __smr_synchronize();                                                 \
    }                                                                        \
    static inline void f##_quiescent_state(void) {}                          \
    static inline void f##_thread_offline(void) {}                           \
    static inline void f##_thread_online(void) {}                            \
    static inline void f##_before_retire(void) {}                            \
    static inline void f##_while_waiting(void) {}                            \
    SMR_URCU_FLAVOR(f)
