// Concurrency Kit's stack under its own hazard pointers (libck-dev).
// check: verify --spec hp => proved other-memory-model
// check: verify --spec hp -- -DRETIRE_THE_ITEM => violation use-after-free
#include <ck_hp_stack.h>
#include <stdlib.h>

struct item { int value; ck_stack_entry_t entry; ck_hp_hazard_t hazard; };
CK_STACK_CONTAINER(struct item, entry, item_of)

static ck_stack_t stack = CK_STACK_INITIALIZER;
static ck_hp_t domain;
static _Thread_local ck_hp_record_t record;
static _Thread_local void* slots[CK_HP_STACK_SLOTS_COUNT];

void init(void) { ck_hp_init(&domain, CK_HP_STACK_SLOTS_COUNT, 1, free); }
void init_thread(void) { ck_hp_register(&domain, &record, slots); }

void push(int value) {
    struct item* item = malloc(sizeof *item);
    item->value = value;
    ck_hp_stack_push_mpmc(&stack, &item->entry);
}

int pop(void) {
    ck_stack_entry_t* entry = ck_hp_stack_pop_mpmc(&record, &stack);
    if (!entry) return -1;
    struct item* item = item_of(entry);
    int value = item->value;
#ifdef RETIRE_THE_ITEM  // Scans then look for an address that no slot holds.
    ck_hp_free(&record, &item->hazard, item, item);
#else
    ck_hp_free(&record, &item->hazard, item, entry);
#endif
    return value;
}
