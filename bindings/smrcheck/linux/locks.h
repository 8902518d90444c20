/* Linux's locks. An operation runs as a task, so no interrupt runs on top of one. */
#pragma once

#include <smrcheck/sections.h>

#include "atomic.h"

/* Code that cannot be preempted is a read-side section of RCU, and so is code under a spin lock. */
#ifdef SMR_SPEC_HAS_rcu_read_lock
static inline void preempt_disable(void) { __smr_section_enter(); }
static inline void preempt_enable(void) { __smr_section_leave(); }
#else
static inline void preempt_disable(void) {}
static inline void preempt_enable(void) {}
#endif
#define local_bh_disable() preempt_disable()
#define local_bh_enable() preempt_enable()
#define local_irq_disable() preempt_disable()
#define local_irq_enable() preempt_enable()
#define local_irq_save(flags) ((flags) = 0, preempt_disable())
#define local_irq_restore(flags) preempt_enable()

/* To sleep in such a section may end it. */
static inline void might_sleep(void) { __smr_check(__smr_section_depth == 0, "protocol"); }
#define schedule() might_sleep()
#define cond_resched() (might_sleep(), 0)
#define msleep(time) might_sleep()
#define ssleep(time) might_sleep()
#define usleep_range(least, most) might_sleep()
#define udelay(time) ((void)0)
#define mdelay(time) ((void)0)

#define lockdep_is_held(lock) 1
#define lockdep_assert_held(lock) ((void)0)

typedef struct spinlock {
    int held;
} spinlock_t, raw_spinlock_t;
#define __SPIN_LOCK_UNLOCKED(name) \
    { 0 }
#define DEFINE_SPINLOCK(name) spinlock_t name = {0}
#define DEFINE_RAW_SPINLOCK DEFINE_SPINLOCK

static inline void spin_lock_init(spinlock_t* lock) { lock->held = 0; }
static inline void spin_lock(spinlock_t* lock) {
    preempt_disable();
    __smr_lock(&lock->held);
}
static inline void spin_unlock(spinlock_t* lock) {
    __smr_unlock(&lock->held);
    preempt_enable();
}
static inline int spin_trylock(spinlock_t* lock) {
    preempt_disable();
    if (__smr_try_lock(&lock->held)) return 1;
    preempt_enable();
    return 0;
}
#define spin_is_locked(lock) READ_ONCE((lock)->held)
#define assert_spin_locked(lock) BUG_ON(!spin_is_locked(lock))
#define spin_lock_nested(lock, level) spin_lock(lock)
#define spin_trylock_bh spin_trylock
#define raw_spin_lock_init spin_lock_init
#define raw_spin_trylock spin_trylock
#define raw_spin_lock spin_lock
#define raw_spin_unlock spin_unlock

typedef struct {
    int words[2];
} rwlock_t;
#define DEFINE_RWLOCK(name) rwlock_t name = {{0, 0}}
#define rwlock_init(lock) ((void)__smr_rwlock_init((lock)->words))
#define read_lock(lock) (preempt_disable(), (void)__smr_enter_shared((lock)->words, 1))
#define read_unlock(lock) (__smr_leave_shared((lock)->words), preempt_enable())
#define write_lock(lock) (preempt_disable(), (void)__smr_enter_exclusive((lock)->words, 1))
#define write_unlock(lock) (__smr_leave_exclusive((lock)->words), preempt_enable())

#define spin_lock_bh(lock) spin_lock(lock)
#define spin_unlock_bh(lock) spin_unlock(lock)
#define spin_lock_irq(lock) spin_lock(lock)
#define spin_unlock_irq(lock) spin_unlock(lock)
#define spin_lock_irqsave(lock, flags) ((flags) = 0, spin_lock(lock))
#define spin_unlock_irqrestore(lock, flags) spin_unlock(lock)
#define raw_spin_lock_bh(lock) raw_spin_lock(lock)
#define raw_spin_unlock_bh(lock) raw_spin_unlock(lock)
#define raw_spin_lock_irq(lock) raw_spin_lock(lock)
#define raw_spin_unlock_irq(lock) raw_spin_unlock(lock)
#define raw_spin_lock_irqsave(lock, flags) ((flags) = 0, raw_spin_lock(lock))
#define raw_spin_unlock_irqrestore(lock, flags) raw_spin_unlock(lock)
#define read_lock_bh(lock) read_lock(lock)
#define read_unlock_bh(lock) read_unlock(lock)
#define read_lock_irq(lock) read_lock(lock)
#define read_unlock_irq(lock) read_unlock(lock)
#define read_lock_irqsave(lock, flags) ((flags) = 0, read_lock(lock))
#define read_unlock_irqrestore(lock, flags) read_unlock(lock)
#define write_lock_bh(lock) write_lock(lock)
#define write_unlock_bh(lock) write_unlock(lock)
#define write_lock_irq(lock) write_lock(lock)
#define write_unlock_irq(lock) write_unlock(lock)
#define write_lock_irqsave(lock, flags) ((flags) = 0, write_lock(lock))
#define write_unlock_irqrestore(lock, flags) write_unlock(lock)

struct mutex {
    int held;
};
#define __MUTEX_INITIALIZER(name) \
    { 0 }
#define DEFINE_MUTEX(name) struct mutex name = {0}

static inline void mutex_init(struct mutex* lock) { lock->held = 0; }
static inline void mutex_destroy(struct mutex* lock) { __smr_touch(&lock->held); }
static inline void mutex_lock(struct mutex* lock) {
    might_sleep();
    __smr_lock(&lock->held);
}
static inline int mutex_lock_interruptible(struct mutex* lock) {
    might_sleep();
    return __smr_try_lock(&lock->held) ? 0 : -EINTR;
}
static inline int mutex_trylock(struct mutex* lock) { return __smr_try_lock(&lock->held); }
static inline void mutex_unlock(struct mutex* lock) { __smr_unlock(&lock->held); }
#define mutex_is_locked(lock) READ_ONCE((lock)->held)
#define mutex_lock_killable mutex_lock_interruptible
#define mutex_lock_nested(lock, level) mutex_lock(lock)

struct rw_semaphore {
    int words[2];
};
#define DECLARE_RWSEM(name) struct rw_semaphore name = {{0, 0}}
#define init_rwsem(lock) rwlock_init(lock)
#define down_read(lock) (might_sleep(), (void)__smr_enter_shared((lock)->words, 1))
#define down_write(lock) (might_sleep(), (void)__smr_enter_exclusive((lock)->words, 1))
#define down_read_trylock(lock) __smr_enter_shared((lock)->words, 0)
#define down_write_trylock(lock) __smr_enter_exclusive((lock)->words, 0)
#define up_read(lock) __smr_leave_shared((lock)->words)
#define up_write(lock) __smr_leave_exclusive((lock)->words)

struct completion {
    int done;
};
#define DECLARE_COMPLETION(name) struct completion name = {0}
static inline void init_completion(struct completion* event) { event->done = 0; }
static inline void complete(struct completion* event) { __smr_sem_post(&event->done); }
static inline void wait_for_completion(struct completion* event) {
    might_sleep();
    __smr_sem_wait(&event->done);
}

/* `guard(mutex)(&lock);` and `guard(rcu)();` hold until the end of their block. */
#define SMR_GUARD(name, Lock, take, give_back)                                      \
    typedef Lock* __smr_guard_of_##name;                                            \
    static inline Lock* __smr_begin_##name(Lock* lock) { return take(lock), lock; } \
    static inline void __smr_end_##name(Lock** lock) { give_back(*lock); }
SMR_GUARD(mutex, struct mutex, mutex_lock, mutex_unlock)
SMR_GUARD(spinlock, spinlock_t, spin_lock, spin_unlock)
SMR_GUARD(spinlock_bh, spinlock_t, spin_lock, spin_unlock)
SMR_GUARD(spinlock_irq, spinlock_t, spin_lock, spin_unlock)
SMR_GUARD(spinlock_irqsave, spinlock_t, spin_lock, spin_unlock)
#define SMR_JOIN(a, b) a##b
#define SMR_NUMBERED(name, number) SMR_JOIN(name, number)
#define guard(name)                                                                                       \
    __smr_guard_of_##name SMR_NUMBERED(__guard, __COUNTER__) __attribute__((cleanup(__smr_end_##name))) = \
        __smr_begin_##name
