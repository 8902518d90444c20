// A stack whose head is a pointer and a count, and whose nodes go to a pool.
// check: explore --ops 2,1 --model sc --spec immediate => bounded
// check: verify --model sc --spec immediate -- -DWRONG => violation use-after-free
#include <stdlib.h>
#include <stdint.h>
#include <stdatomic.h>

struct n {
    struct n* next;
    int v;
};

typedef struct {
    struct n* p;
    uintptr_t tag;
} head_t;

static _Atomic head_t head, pool;

static struct n* take(_Atomic head_t* h) {
    head_t o = atomic_load(h), n;
    do {
        if (!o.p) return NULL;
        n.p = o.p->next;
        n.tag = o.tag + 1;
    } while (!atomic_compare_exchange_weak(h, &o, n));
    return o.p;
}

static void give(_Atomic head_t* h, struct n* x) {
    head_t o = atomic_load(h), n;
    do {
        x->next = o.p;
        n.p = x;
        n.tag = o.tag + 1;
    } while (!atomic_compare_exchange_weak(h, &o, n));
}

void push(int v) {
    struct n* x = take(&pool);
    if (!x) x = malloc(sizeof *x);
    x->v = v;
    give(&head, x);
}

int pop(void) {
    struct n* x = take(&head);
    if (!x) return -1;
    int v = x->v;
#ifdef WRONG
    free(x);
#else
    give(&pool, x);
#endif
    return v;
}
