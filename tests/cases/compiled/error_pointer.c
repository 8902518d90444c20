// An error code in a pointer. IS_ERR is false for null.
// check: verify --model sc --spec rcu => proved outright
// check: verify --model sc --spec rcu -- -DWRONG => violation null-dereference
#include <linux/slab.h>
#include <linux/err.h>

struct item {
    int v;
};

static struct item* make(int k) {
    if (k == 1) return ERR_PTR(-ENOMEM);
    if (k == 2) return NULL;
    return kzalloc(sizeof(struct item), GFP_KERNEL);
}

int run(int k) {
    struct item* p = make(k);
    if (IS_ERR(p)) return PTR_ERR(p);
#ifndef WRONG
    if (!p) return 0;
#endif
    p->v = 1;
    kfree(p);
    return 0;
}
