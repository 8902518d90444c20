// What init allocates is freed by the teardown, and a callback may still run after that.
// check: verify --spec rcu => proved
// check: verify --spec rcu -- -DLATE_ACCESS => violation use-after-free
// check: verify --spec rcu -- -DCALLBACK_COUNTS => violation use-after-free
#include <linux/rcupdate.h>
#include <linux/slab.h>

struct item { struct rcu_head rcu; };
struct owner { struct item* item; int has_freed; };
static struct owner* owner;

static void reclaim(struct rcu_head* head) {
#ifdef CALLBACK_COUNTS
    WRITE_ONCE(owner->has_freed, 1);
#endif
    kfree(container_of(head, struct item, rcu));
}

void init(void) { owner = kzalloc(sizeof *owner, GFP_KERNEL); }

void renew(void) {
    struct item* item = kzalloc(sizeof *item, GFP_KERNEL);
    item = xchg(&owner->item, item);
    if (item) call_rcu(&item->rcu, reclaim);
}

__attribute__((destructor)) static void finish(void) {
    kfree(owner->item);
    kfree(owner);
#ifdef LATE_ACCESS
    owner->item = NULL;
#endif
}
