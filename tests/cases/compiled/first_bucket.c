// A pointer to the first bucket is not one to a node's link.
// check: verify --model sc --spec immediate => violation null-dereference
#include <stdlib.h>

struct n {
    struct n* next;
    int v;
};
static struct n* t[4];

static void cut(struct n** p) { *p = 0; }

void run(int k) {
    struct n* x = calloc(1, sizeof *x);
    if (k < 0 || k > 3) return;
    t[k] = x;
    struct n** p = rand() ? &t[k] : &x->next;
    cut(p);
    if (k == 0 && p == &t[0]) t[0]->v = 1;
}
