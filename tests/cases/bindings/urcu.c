// A cell under each flavour of liburcu, and the ways to misuse the library that the spec alone would not see.
// check: verify --spec rcu => proved
// check: verify --spec rcu -- -DRCU_MB => proved
// check: verify --spec rcu -- -DRCU_SIGNAL => proved
// check: verify --spec rcu -- -DBULLETPROOF => proved
// check: verify --spec rcu -- -DTWO_FLAVOURS => error
// check: verify --spec rcu -- -DWAIT_INSIDE => violation protocol
// check: verify --spec rcu -- -DOVERLAID => violation
#include <stdlib.h>

#ifdef BULLETPROOF
#include <urcu-bp.h>
#else
#include <urcu.h>
void init_thread(void) { rcu_register_thread(); }
#endif
#ifdef TWO_FLAVOURS
#include <urcu/urcu-bp.h>
#endif

struct value { int number; };
struct node {
#ifdef OVERLAID  // call_rcu writes over what readers still use.
    union { struct value* value; struct rcu_head rcu; };
#else
    struct value* value;
    struct rcu_head rcu;
#endif
};

static struct value zero;
static struct node* cell;

static void reclaim(struct rcu_head* head) { free(caa_container_of(head, struct node, rcu)); }

static struct node* replace(void) {
    struct node* node = malloc(sizeof *node);
    node->value = &zero;
    return rcu_xchg_pointer(&cell, node);
}

int get(void) {
    rcu_read_lock();
    rcu_read_lock();
    struct node* node = rcu_dereference(cell);
    rcu_read_unlock();
#ifdef WAIT_INSIDE
    synchronize_rcu();
#endif
    int number = node ? node->value->number : 0;
    rcu_read_unlock();
    return number;
}

void set(void) {
    struct node* old = replace();
    if (old) call_rcu(&old->rcu, reclaim);
}

void set_and_defer(void) {
    struct node* old = replace();
    if (old) defer_rcu(free, old);
}
