// liburcu's stack with wait-free pushes. Its pops take a mutex, so a node is freed at once (liburcu-dev).
// check: explore --spec immediate => bounded
// check: verify --spec immediate -- -DUNLOCKED => violation use-after-free
#include <stdlib.h>
#include <urcu/wfstack.h>

struct item { int value; struct cds_wfs_node node; };
static struct cds_wfs_stack stack;

void init(void) { cds_wfs_init(&stack); }

void push(int value) {
    struct item* item = malloc(sizeof *item);
    item->value = value;
    cds_wfs_node_init(&item->node);
    cds_wfs_push(&stack, &item->node);
}

int pop(void) {
#ifdef UNLOCKED
    struct cds_wfs_node* node = __cds_wfs_pop_blocking(&stack);
#else
    struct cds_wfs_node* node = cds_wfs_pop_blocking(&stack);
#endif
    if (!node) return -1;
    struct item* item = caa_container_of(node, struct item, node);
    int value = item->value;
    free(item);
    return value;
}
