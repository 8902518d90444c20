// To print a string is to read it.
// check: verify --model sc --spec rcu => violation use-after-free
#include <linux/slab.h>

struct d {
    char name[8];
};

void run(void) {
    struct d* p = kzalloc(sizeof *p, GFP_KERNEL);
    kfree(p);
    pr_info("%s\n", p->name);
}
