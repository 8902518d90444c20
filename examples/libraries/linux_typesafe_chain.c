// A chain whose entries come from a type-stable cache and are reused at once. Allocation leaves the link alone.
// check: explore --spec rcu --ops 4,1 => bounded
// check: explore --spec rcu --ops 4,1 -- -DZEROED => violation null-dereference
#include <linux/rculist_nulls.h>
#include <linux/slab.h>

struct flow {
    struct hlist_nulls_node node;
    int key;
};

static struct kmem_cache *flow_cache;
static struct hlist_nulls_head chain;
static DEFINE_SPINLOCK(chain_lock);

void init(void) {
    flow_cache = kmem_cache_create("flow", sizeof(struct flow), 0, SLAB_TYPESAFE_BY_RCU, NULL);
    INIT_HLIST_NULLS_HEAD(&chain, 0);
}

void flow_add(int key) {
#ifdef ZEROED  // A reader that still stands on the entry then follows a null link.
    struct flow *f = kmem_cache_zalloc(flow_cache, GFP_ATOMIC);
#else
    struct flow *f = kmem_cache_alloc(flow_cache, GFP_ATOMIC);
#endif
    WRITE_ONCE(f->key, key);
    spin_lock(&chain_lock);
    hlist_nulls_add_head_rcu(&f->node, &chain);
    spin_unlock(&chain_lock);
}

void flow_expire(void) {
    spin_lock(&chain_lock);
    if (!hlist_nulls_empty(&chain)) {
        struct flow *f = hlist_nulls_entry(chain.first, struct flow, node);
        hlist_nulls_del_rcu(&f->node);
        kmem_cache_free(flow_cache, f);
    }
    spin_unlock(&chain_lock);
}

bool flow_seen(int key) {
    struct hlist_nulls_node *n;
    struct flow *f;
    bool seen = false;
    rcu_read_lock();
    hlist_nulls_for_each_entry_rcu(f, n, &chain, node) {
        if (READ_ONCE(f->key) == key) seen = true;
    }
    rcu_read_unlock();
    return seen;
}
