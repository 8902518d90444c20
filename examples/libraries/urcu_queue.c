// liburcu's lock-free queue (liburcu-dev 0.13.2). Its head can pass its tail, which ends in a use-after-free.
// check: verify --spec rcu => violation use-after-free
#define _LGPL_SOURCE
#include <stdlib.h>
#include <urcu/urcu-memb.h>
#include <urcu/rculfqueue.h>

struct item { int value; struct cds_lfq_node_rcu node; struct rcu_head rcu; };
static struct cds_lfq_queue_rcu queue;

static void reclaim(struct rcu_head* head) { free(caa_container_of(head, struct item, rcu)); }

void init(void) { cds_lfq_init_rcu(&queue, urcu_memb_call_rcu); }
void init_thread(void) { urcu_memb_register_thread(); }

void enqueue(int value) {
    struct item* item = malloc(sizeof *item);
    item->value = value;
    cds_lfq_node_init_rcu(&item->node);
    urcu_memb_read_lock();
    cds_lfq_enqueue_rcu(&queue, &item->node);
    urcu_memb_read_unlock();
}

int dequeue(void) {
    urcu_memb_read_lock();
    struct cds_lfq_node_rcu* node = cds_lfq_dequeue_rcu(&queue);
    urcu_memb_read_unlock();
    if (!node) return -1;
    struct item* item = caa_container_of(node, struct item, node);
    int value = item->value;
    urcu_memb_call_rcu(&item->rcu, reclaim);
    return value;
}
