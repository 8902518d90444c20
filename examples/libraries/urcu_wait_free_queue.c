// liburcu's queue with wait-free enqueues. Its dequeues take a mutex, so a node is freed at once (liburcu-dev).
// check: explore --spec immediate => bounded
// check: verify --spec immediate -- -DUNLOCKED => violation
#include <stdlib.h>
#include <urcu/wfcqueue.h>

struct item { int value; struct cds_wfcq_node node; };
static struct cds_wfcq_head head;
static struct cds_wfcq_tail tail;

void init(void) { cds_wfcq_init(&head, &tail); }

void enqueue(int value) {
    struct item* item = malloc(sizeof *item);
    item->value = value;
    cds_wfcq_node_init(&item->node);
    cds_wfcq_enqueue(&head, &tail, &item->node);
}

int dequeue(void) {
#ifdef UNLOCKED
    struct cds_wfcq_node* node = __cds_wfcq_dequeue_blocking(&head, &tail);
#else
    struct cds_wfcq_node* node = cds_wfcq_dequeue_blocking(&head, &tail);
#endif
    if (!node) return -1;
    struct item* item = caa_container_of(node, struct item, node);
    int value = item->value;
    free(item);
    return value;
}
