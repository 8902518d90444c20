// A cell under ck_hp, and the ways to misuse the library that the spec alone would not see.
// check: verify --spec hp => proved other-memory-model
// check: verify --spec hp -- -DSLOT=1 => violation protocol
// check: verify --spec hp -- -DUNREGISTERED => violation protocol
// check: verify --spec hp -- -DCLEARED => violation use-after-free
// check: verify --spec hp -- -DNO_FENCE => proved hazard-fence
// check: verify --spec hp -- -DSHARED_SLOTS => proved hazard-slots
// check: verify --spec hp -- -DTWO_DOMAINS => error
#include <ck_hp.h>
#include <stdlib.h>

#ifndef SLOT
#define SLOT 0
#endif
#ifdef NO_FENCE
#define ck_hp_set_fence ck_hp_set
#endif

struct node { int value; ck_hp_hazard_t hazard; };

static struct node* cell;
static ck_hp_t domain, other;
static _Thread_local ck_hp_record_t record;
#ifdef SHARED_SLOTS
static void* slots[1];
#else
static _Thread_local void* slots[1];
#endif

void init(void) {
    ck_hp_init(&domain, 1, 1, free);
#ifdef TWO_DOMAINS
    ck_hp_init(&other, 1, 1, free);
#endif
}
#ifndef UNREGISTERED
void init_thread(void) { ck_hp_register(&domain, &record, slots); }
#endif

int get(void) {
    struct node* node = ck_pr_load_ptr(&cell);
    ck_hp_set_fence(&record, SLOT, node);
    if (!node || node != ck_pr_load_ptr(&cell)) return -1;
#ifdef CLEARED
    ck_hp_clear(&record);
#endif
    return node->value;
}

void set(void) {
    struct node* node = calloc(1, sizeof *node);
    struct node* old = ck_pr_fas_ptr(&cell, node);
    if (old) ck_hp_free(&record, &old->hazard, old, old);
}
