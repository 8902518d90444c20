// liburcu's doubly linked list, with writers under a mutex (liburcu-dev).
// check: verify --spec rcu => proved other-memory-model
// check: verify --spec rcu -- -DUNREGISTERED => violation use-after-free
#define _LGPL_SOURCE
#include <pthread.h>
#include <stdlib.h>
#include <urcu/urcu-memb.h>
#include <urcu/rculist.h>

struct item { int key; struct cds_list_head link; };
static CDS_LIST_HEAD(items);
static pthread_mutex_t writers = PTHREAD_MUTEX_INITIALIZER;

#ifndef UNREGISTERED  // No grace period then waits for a reader.
void init_thread(void) { urcu_memb_register_thread(); }
#endif

void add(int key) {
    struct item* item = malloc(sizeof *item);
    item->key = key;
    pthread_mutex_lock(&writers);
    cds_list_add_rcu(&item->link, &items);
    pthread_mutex_unlock(&writers);
}

int contains(int key) {
    struct item* item;
    int found = 0;
    urcu_memb_read_lock();
    cds_list_for_each_entry_rcu(item, &items, link) {
        if (item->key == key) found = 1;
    }
    urcu_memb_read_unlock();
    return found;
}

void erase(int key) {
    struct item *item, *gone = NULL;
    pthread_mutex_lock(&writers);
    cds_list_for_each_entry(item, &items, link) {
        if (item->key != key) continue;
        cds_list_del_rcu(&item->link);
        gone = item;
        break;
    }
    pthread_mutex_unlock(&writers);
    urcu_memb_synchronize_rcu();
    free(gone);
}
