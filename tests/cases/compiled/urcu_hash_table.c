// liburcu's hash table. Only the thread whose cds_lfht_del succeeds may retire the node.
// check: verify --model sc --spec rcu => proved library-model
// check: verify --model sc --spec rcu -- -DWRONG => violation double-retire
#include <stdlib.h>
#include <urcu.h>
#include <urcu/rculfhash.h>

struct o {
    int key;
    struct cds_lfht_node n;
    struct rcu_head rcu;
};
static struct cds_lfht* ht;

void init(void) { ht = cds_lfht_new(1, 1, 0, CDS_LFHT_AUTO_RESIZE, NULL); }

void init_thread(void) { rcu_register_thread(); }

static int match(struct cds_lfht_node* n, const void* k) {
    return caa_container_of(n, struct o, n)->key == *(const int*)k;
}

static void done(struct rcu_head* h) { free(caa_container_of(h, struct o, rcu)); }

void add(int k) {
    struct o* n = malloc(sizeof *n);
    n->key = k;
    cds_lfht_node_init(&n->n);
    rcu_read_lock();
    if (cds_lfht_add_unique(ht, k, match, &k, &n->n) != &n->n) free(n);
    rcu_read_unlock();
}

void del(int k) {
    struct cds_lfht_iter it;
    rcu_read_lock();
    cds_lfht_lookup(ht, k, match, &k, &it);
    struct cds_lfht_node* n = cds_lfht_iter_get_node(&it);
#ifdef WRONG
    if (n) {
        cds_lfht_del(ht, n);
        call_rcu(&caa_container_of(n, struct o, n)->rcu, done);
    }
#else
    if (n && !cds_lfht_del(ht, n)) call_rcu(&caa_container_of(n, struct o, n)->rcu, done);
#endif
    rcu_read_unlock();
}
