// Concurrency Kit's singly linked list, with writers under a spin lock and readers under its epochs (libck-dev).
// check: verify --spec rcu => proved
// check: verify --spec rcu -- -DNO_WAIT => violation use-after-free
#include <ck_epoch.h>
#include <ck_queue.h>
#include <ck_spinlock.h>
#include <stdlib.h>

struct item { int key; CK_SLIST_ENTRY(item) link; };

static CK_SLIST_HEAD(, item) items;
static ck_spinlock_t writers = CK_SPINLOCK_INITIALIZER;
static ck_epoch_t domain;
static _Thread_local ck_epoch_record_t* record;

void init(void) { ck_epoch_init(&domain); }
void init_thread(void) {
    record = malloc(sizeof *record);
    ck_epoch_register(&domain, record, NULL);
}

void add(int key) {
    struct item* item = malloc(sizeof *item);
    item->key = key;
    ck_spinlock_lock(&writers);
    CK_SLIST_INSERT_HEAD(&items, item, link);
    ck_spinlock_unlock(&writers);
}

int contains(int key) {
    struct item* item;
    int found = 0;
    ck_epoch_begin(record, NULL);
    CK_SLIST_FOREACH(item, &items, link) found |= item->key == key;
    ck_epoch_end(record, NULL);
    return found;
}

void drop_first(void) {
    ck_spinlock_lock(&writers);
    struct item* item = CK_SLIST_FIRST(&items);
    if (item) CK_SLIST_REMOVE_HEAD(&items, link);
    ck_spinlock_unlock(&writers);
#ifndef NO_WAIT
    ck_epoch_synchronize(record);
#endif
    free(item);
}
