// liburcu's lock-free stack, whose pops run in a read-side section (liburcu-dev).
// check: verify --spec rcu => proved
// check: verify --spec rcu -- -DFREE_AT_ONCE => violation use-after-free
#include <stdlib.h>
#include <urcu.h>
#include <urcu/lfstack.h>

struct item { int value; struct cds_lfs_node node; struct rcu_head rcu; };
static struct __cds_lfs_stack stack;

static void reclaim(struct rcu_head* head) { free(caa_container_of(head, struct item, rcu)); }

void init(void) { __cds_lfs_init(&stack); }
void init_thread(void) { rcu_register_thread(); }

void push(int value) {
    struct item* item = malloc(sizeof *item);
    item->value = value;
    cds_lfs_node_init(&item->node);
    cds_lfs_push(&stack, &item->node);
}

int pop(void) {
    rcu_read_lock();
    struct cds_lfs_node* node = __cds_lfs_pop(&stack);
    rcu_read_unlock();
    if (!node) return -1;
    struct item* item = caa_container_of(node, struct item, node);
    int value = item->value;
#ifdef FREE_AT_ONCE
    free(item);
#else
    call_rcu(&item->rcu, reclaim);
#endif
    return value;
}
