// A rule that is read under a sleepable RCU domain. The writer waits for that domain before it frees.
// check: verify --spec srcu => proved
// check: verify --spec srcu -- -DOTHER_DOMAIN => violation use-after-free
#include <linux/slab.h>
#include <linux/srcu.h>

struct rule { int target; };

DEFINE_STATIC_SRCU(rules_srcu);
static DEFINE_MUTEX(rules_lock);
static struct rule __rcu *active_rule;

int rule_target(void) {
    int idx = srcu_read_lock(&rules_srcu);
    struct rule *r = srcu_dereference(active_rule, &rules_srcu);
    int target = r ? r->target : -ENOENT;
    srcu_read_unlock(&rules_srcu, idx);
    return target;
}

void rule_replace(int target) {
    struct rule *r = kmalloc(sizeof(*r), GFP_KERNEL);
    r->target = target;
    mutex_lock(&rules_lock);
    struct rule *old = rcu_replace_pointer(active_rule, r, lockdep_is_held(&rules_lock));
    mutex_unlock(&rules_lock);
#ifdef OTHER_DOMAIN
    synchronize_rcu();
#else
    synchronize_srcu(&rules_srcu);
#endif
    kfree(old);
}
