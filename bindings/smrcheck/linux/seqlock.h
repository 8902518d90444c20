/* Linux's sequence counts, which are odd while a writer is at work. */
#pragma once

#include "locks.h"

typedef struct {
    unsigned sequence;
} seqcount_t;
#define SEQCNT_ZERO(name) \
    { 0 }
static inline void seqcount_init(seqcount_t* count) { count->sequence = 0; }

static inline unsigned read_seqcount_begin(const seqcount_t* count) {
    unsigned start;
    do start = smp_load_acquire(&count->sequence);
    while (start & 1);
    return start;
}
static inline int read_seqcount_retry(const seqcount_t* count, unsigned start) {
    smp_rmb();
    return READ_ONCE(count->sequence) != start;
}
static inline void write_seqcount_begin(seqcount_t* count) {
    WRITE_ONCE(count->sequence, count->sequence + 1);
    smp_wmb();
}
static inline void write_seqcount_end(seqcount_t* count) { smp_store_release(&count->sequence, count->sequence + 1); }

typedef struct {
    seqcount_t seqcount;
    spinlock_t lock;
} seqlock_t;
#define DEFINE_SEQLOCK(name) seqlock_t name = {{0}, {0}}
#define seqlock_init(both) (seqcount_init(&(both)->seqcount), spin_lock_init(&(both)->lock))
#define read_seqbegin(both) read_seqcount_begin(&(both)->seqcount)
#define read_seqretry(both, start) read_seqcount_retry(&(both)->seqcount, start)
#define write_seqlock(both) (spin_lock(&(both)->lock), write_seqcount_begin(&(both)->seqcount))
#define write_sequnlock(both) (write_seqcount_end(&(both)->seqcount), spin_unlock(&(both)->lock))
#define write_seqlock_bh write_seqlock
#define write_sequnlock_bh write_sequnlock
