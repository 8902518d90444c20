// Concurrency Kit's queue under its own hazard pointers (libck-dev 0.7.1). The library's enqueue protects the tail, and
// then reads the tail again and follows that: a use-after-free.
//
// With several consumers it has a second fault. A dequeue reads the tail before it protects the head, so the head may be
// freed and come back in between, and the dequeue then follows a null link.
// check: verify --spec hp => violation use-after-free
// check: explore --spec hp --ops 5,1 -- -DMANY_CONSUMERS => violation
#include <ck_hp_fifo.h>
#include <smrcheck.h>
#include <stdlib.h>

static ck_hp_fifo_t queue;
static ck_hp_t domain;
static _Thread_local ck_hp_record_t record;
static _Thread_local void* slots[CK_HP_FIFO_SLOTS_COUNT];

void init(void) {
    ck_hp_init(&domain, CK_HP_FIFO_SLOTS_COUNT, 1, free);
    ck_hp_fifo_init(&queue, malloc(sizeof(ck_hp_fifo_entry_t)));
}
void init_thread(void) { ck_hp_register(&domain, &record, slots); }

void enqueue(long value) { ck_hp_fifo_enqueue_mpmc(&record, &queue, malloc(sizeof(ck_hp_fifo_entry_t)), (void*)value); }

#ifndef MANY_CONSUMERS
__attribute__((role(consumer, 1)))
#endif
long dequeue(void) {
    void* value;
    ck_hp_fifo_entry_t* entry = ck_hp_fifo_dequeue_mpmc(&record, &queue, &value);
    if (!entry) return -1;
    ck_hp_free(&record, &entry->hazard, entry, entry);
    return (long)value;
}
