// A list of labels under RCU. A label and its options are both freed by the callback, after a grace period.
// check: explore --spec rcu => bounded
// slow check: verify --spec rcu => proved
// check: verify --spec rcu -- -DFREE_OPTIONS_EARLY => violation use-after-free
#include <linux/rculist.h>
#include <linux/slab.h>

struct options { int length; };
struct label {
    struct list_head link;
    int id;
    struct options *opts;
    struct rcu_head rcu;
};

static LIST_HEAD(labels);
static DEFINE_SPINLOCK(labels_lock);

static void label_reclaim(struct rcu_head *head) {
    struct label *l = container_of(head, struct label, rcu);
#ifndef FREE_OPTIONS_EARLY
    kfree(l->opts);
#endif
    kfree(l);
}

void label_add(int id, int length) {
    struct label *l = kzalloc(sizeof(*l), GFP_KERNEL);
    l->id = id;
    l->opts = kzalloc(sizeof(*l->opts), GFP_KERNEL);
    l->opts->length = length;
    spin_lock_bh(&labels_lock);
    list_add_rcu(&l->link, &labels);
    spin_unlock_bh(&labels_lock);
}

void label_remove(int id) {
    struct label *l;
    spin_lock_bh(&labels_lock);
    list_for_each_entry(l, &labels, link) {
        if (l->id != id) continue;
        list_del_rcu(&l->link);
#ifdef FREE_OPTIONS_EARLY
        kfree(l->opts);
#endif
        call_rcu(&l->rcu, label_reclaim);
        break;
    }
    spin_unlock_bh(&labels_lock);
}

int label_length(int id) {
    struct label *l;
    int length = -1;
    rcu_read_lock();
    list_for_each_entry_rcu(l, &labels, link) {
        if (l->id == id) length = l->opts->length;
    }
    rcu_read_unlock();
    return length;
}
