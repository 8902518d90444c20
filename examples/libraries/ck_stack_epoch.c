// Concurrency Kit's stack under its epochs (libck-dev).
// check: verify --spec rcu => proved
// check: verify --spec rcu -- -DRECLAIM_AT_ONCE => violation protocol
#include <ck_epoch.h>
#include <ck_stack.h>
#include <stdlib.h>

struct item { int value; ck_stack_entry_t entry; ck_epoch_entry_t deferred; };
CK_STACK_CONTAINER(struct item, entry, item_of)
CK_EPOCH_CONTAINER(struct item, deferred, item_of_deferred)

static ck_stack_t stack = CK_STACK_INITIALIZER;
static ck_epoch_t domain;
static _Thread_local ck_epoch_record_t record;

static void destroy(ck_epoch_entry_t* deferred) { free(item_of_deferred(deferred)); }

void init(void) { ck_epoch_init(&domain); }
void init_thread(void) { ck_epoch_register(&domain, &record, NULL); }

void push(int value) {
    struct item* item = malloc(sizeof *item);
    item->value = value;
    ck_stack_push_upmc(&stack, &item->entry);
}

int pop(void) {
    ck_epoch_begin(&record, NULL);
    ck_stack_entry_t* entry = ck_stack_pop_upmc(&stack);
    ck_epoch_end(&record, NULL);
    if (!entry) return -1;
    struct item* item = item_of(entry);
    int value = item->value;
    ck_epoch_call(&record, &item->deferred, destroy);
#ifdef RECLAIM_AT_ONCE  // It runs the deferred calls without waiting for any reader.
    ck_epoch_reclaim(&record);
#else
    ck_epoch_poll(&record);
#endif
    return value;
}
