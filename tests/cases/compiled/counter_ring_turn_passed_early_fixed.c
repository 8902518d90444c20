// RCU with a ring of reader counters. Writers take turns, and each passes the turn on once its counter has drained.
// check: conform --spec rcu --model sc --threads 3 --ops 2 => bounded
#include <pthread.h>
#include <stdint.h>

#define RING 3

static uint64_t readers[RING];
static uint32_t current, writers, next_ticket, turn;
static pthread_mutex_t ring_lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static __thread uint32_t held, depth;

void rcu_read_lock(void) {
    if (depth++ > 0) return;
    for (;;) {
        held = __atomic_load_n(&current, __ATOMIC_RELAXED);
        __atomic_add_fetch(&readers[held], 1, __ATOMIC_SEQ_CST);
        if (held == __atomic_load_n(&current, __ATOMIC_SEQ_CST)) return;
        __atomic_sub_fetch(&readers[held], 1, __ATOMIC_RELAXED);
    }
}

void rcu_read_unlock(void) {
    if (--depth == 0) __atomic_sub_fetch(&readers[held], 1, __ATOMIC_RELEASE);
}

void synchronize_rcu(void) {
    pthread_mutex_lock(&ring_lock);
    while (writers == RING - 1) pthread_cond_wait(&changed, &ring_lock);
    writers++;
    uint32_t ticket = next_ticket++, old = current;
    __atomic_store_n(&current, (old + 1) % RING, __ATOMIC_SEQ_CST);
    while (turn != ticket) pthread_cond_wait(&changed, &ring_lock);
    pthread_mutex_unlock(&ring_lock);

    while (__atomic_load_n(&readers[old], __ATOMIC_SEQ_CST) != 0) {}

    pthread_mutex_lock(&ring_lock);
    turn++;
    writers--;
    pthread_cond_broadcast(&changed);
    pthread_mutex_unlock(&ring_lock);
}
