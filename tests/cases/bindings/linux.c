// A cell in a Linux module. Code that cannot be preempted is a read-side section, and code under a mutex is none.
// check: verify --spec rcu -- -DREADER=rcu_read_lock() -DDONE=rcu_read_unlock() => proved
// check: verify --spec rcu -- -DREADER=guard(rcu)() -DDONE= => proved
// check: verify --spec rcu -- -DREADER=preempt_disable() -DDONE=preempt_enable() => proved
// check: verify --spec rcu -- -DREADER=spin_lock(&spin) -DDONE=spin_unlock(&spin) => proved
// check: verify --spec rcu -- -DREADER=guard(mutex)(&mutex) -DDONE= => violation use-after-free
// check: verify --spec rcu -- -DREADER=rcu_read_lock() -DDONE=msleep(1) => violation protocol
#include <linux/module.h>
#include <linux/rcupdate.h>
#include <linux/slab.h>

struct node { int value; struct rcu_head rcu; };

static struct node __rcu *cell;
static DEFINE_SPINLOCK(spin);
static DEFINE_MUTEX(mutex);

static int __init cell_init(void) {
    struct node *node = kzalloc(sizeof(*node), GFP_KERNEL);
    if (!node) return -ENOMEM;
    RCU_INIT_POINTER(cell, node);
    return 0;
}
module_init(cell_init);

int cell_get(void) {
    READER;
    int value = rcu_dereference(cell)->value;
    DONE;
    return value;
}
EXPORT_SYMBOL(cell_get);

void cell_set(int value) {
    struct node *node = kmalloc(sizeof(*node), GFP_KERNEL);
    node->value = value;
    kfree_rcu(xchg(&cell, node), rcu);
}

MODULE_LICENSE("GPL");
