// Linux's table of chains.
// check: explore --ops 2,1 --model sc --spec rcu => bounded
// check: verify --model sc --spec rcu -- -DWRONG => violation use-after-free
#include <linux/module.h>
#include <linux/hashtable.h>
#include <linux/slab.h>
#include <linux/spinlock.h>

struct o {
    u32 id;
    char name[16];
    struct hlist_node n;
    struct rcu_head rcu;
};

static DEFINE_HASHTABLE(t, 3);
static DEFINE_SPINLOCK(l);

int add(u32 id, const char* name) {
    struct o* o = kzalloc(sizeof(*o), GFP_KERNEL);
    if (!o) return -ENOMEM;
    o->id = id;
    strscpy(o->name, name, sizeof(o->name));
    spin_lock(&l);
    hash_add_rcu(t, &o->n, id);
    spin_unlock(&l);
    return 0;
}

int has(u32 id) {
    struct o* o;
    int r = 0;
    rcu_read_lock();
    hash_for_each_possible_rcu(t, o, n, id) if (o->id == id) {
        pr_info("%s\n", o->name);
        r = 1;
        break;
    }
    rcu_read_unlock();
    return r;
}

void del(u32 id) {
    struct o* o;
    spin_lock(&l);
    hash_for_each_possible(t, o, n, id) if (o->id == id) {
        hash_del_rcu(&o->n);
#ifdef WRONG
        kfree(o);
#else
        kfree_rcu(o, rcu);
#endif
        break;
    }
    spin_unlock(&l);
}
