/* Linux's RCU and SRCU, as the calls of `rcu` or `srcu`. */
#pragma once

#include "slab.h"

struct rcu_head {
    void* opaque[2];
};
typedef void (*rcu_callback_t)(struct rcu_head*);

#define rcu_read_lock() (__smr_linux_model(), __smr_section_enter())
#define rcu_read_unlock() __smr_section_leave()
#define rcu_read_lock_bh rcu_read_lock
#define rcu_read_unlock_bh rcu_read_unlock
#define rcu_read_lock_sched rcu_read_lock
#define rcu_read_unlock_sched rcu_read_unlock
#define rcu_read_lock_held() (__smr_section_depth != 0)
#define rcu_read_lock_bh_held rcu_read_lock_held
#define RCU_LOCKDEP_WARN(condition, text) ((void)0)
#define cond_resched_rcu() (rcu_read_unlock(), rcu_read_lock())

typedef int __smr_guard_of_rcu;
static inline int __smr_begin_rcu(void) { return rcu_read_lock(), 0; }
static inline void __smr_end_rcu(int* guard) { rcu_read_unlock(); }

#define synchronize_rcu() (__smr_linux_model(), __smr_synchronize())
#define synchronize_rcu_expedited synchronize_rcu
#define synchronize_net synchronize_rcu
/* It does not wait for the callbacks, which only adds runs. */
static inline void rcu_barrier(void) { might_sleep(); }

static inline void call_rcu(struct rcu_head* head, rcu_callback_t callback) {
    __smr_linux_model();
    __smr_overwrite(head, 2);
    __smr_retire(head, (void (*)(void*))callback, head);
}
#define call_rcu_hurry call_rcu
#define init_rcu_head(head) ((void)0)
#define destroy_rcu_head(head) ((void)0)

static inline void __smr_kfree_rcu(const void* object, struct rcu_head* head) {
    __smr_linux_model();
    if (object == NULL) return;
    if (head != NULL) __smr_overwrite(head, 2);
    __smr_retire(object, NULL, object);
}
#define kfree_rcu(pointer, member)                                          \
    do {                                                                    \
        __typeof__(pointer) __object = (pointer);                           \
        if (__object != NULL) __smr_kfree_rcu(__object, &__object->member); \
    } while (0)
#define kvfree_rcu kfree_rcu
#define kfree_rcu_mightsleep(pointer) (might_sleep(), __smr_kfree_rcu(pointer, NULL))
#define kvfree_rcu_mightsleep kfree_rcu_mightsleep

/* A dependency orders what follows the load, which C11 can only say as an acquire. */
#define rcu_dereference(place) smp_load_acquire(&(place))
#define rcu_dereference_raw rcu_dereference
#define rcu_dereference_bh rcu_dereference
#define rcu_dereference_sched rcu_dereference
#define rcu_dereference_check(place, condition) rcu_dereference(place)
#define rcu_dereference_bh_check rcu_dereference_check
#define rcu_dereference_protected(place, condition) (place)
#define rcu_access_pointer(place) READ_ONCE(place)
#define rcu_pointer_handoff(pointer) (pointer)
#define unrcu_pointer(pointer) (pointer)
#define RCU_INITIALIZER(pointer) (pointer)
#define RCU_INIT_POINTER(place, value) WRITE_ONCE(place, value)
#define rcu_assign_pointer(place, value) smp_store_release(&(place), (__typeof__(place))(value))
#define rcu_replace_pointer(place, value, condition) \
    ({                                               \
        __typeof__(place) __old = (place);           \
        rcu_assign_pointer(place, value);            \
        __old;                                       \
    })

/* A domain is known by its address. */
struct srcu_struct {
    char opaque;
};
#define DEFINE_SRCU(name) struct srcu_struct name
#define DEFINE_STATIC_SRCU(name) static struct srcu_struct name
static inline int init_srcu_struct(struct srcu_struct* domain) { return 0; }
static inline void cleanup_srcu_struct(struct srcu_struct* domain) {}

/* The index is always 0, so only a number that no lock returned is caught. */
static inline int srcu_read_lock(struct srcu_struct* domain) {
    __smr_linux_model();
    __smr_call("rcu_read_lock", domain);
    return 0;
}
static inline void srcu_read_unlock(struct srcu_struct* domain, int index) {
    __smr_assumption("srcu-index", "each srcu_read_unlock gets the index of the thread's latest open section");
    __smr_check(index == 0, "protocol");
    __smr_call("rcu_read_unlock", domain);
}
#define srcu_read_lock_held(domain) 1
#define srcu_dereference(place, domain) rcu_dereference(place)
#define srcu_dereference_check(place, domain, condition) rcu_dereference(place)

static inline void synchronize_srcu(struct srcu_struct* domain) {
    __smr_linux_model();
    might_sleep();
    __smr_call("synchronize_rcu", domain);
}
#define synchronize_srcu_expedited synchronize_srcu
static inline void srcu_barrier(struct srcu_struct* domain) { might_sleep(); }

static inline void call_srcu(struct srcu_struct* domain, struct rcu_head* head, rcu_callback_t callback) {
    __smr_linux_model();
    __smr_overwrite(head, 2);
    __smr_retire_in(domain, head, (void (*)(void*))callback, head);
}
