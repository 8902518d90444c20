// A queue that init allocates, with values that the caller brings.
// check: verify --model sc --spec hp => proved opaque-argument
// check: verify --model sc --spec hp -- -DWRONG => violation use-after-free
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>

typedef struct node {
    void* v;
    _Atomic(struct node*) next;
} node;

typedef struct {
    _Atomic(node*) head, tail;
    atomic_size_t size;
} queue;

static queue* create(void) {
    queue* q = malloc(sizeof *q);
    node* d = calloc(1, sizeof *d);
    if (!q || !d) return NULL;
    atomic_init(&q->head, d);
    atomic_init(&q->tail, d);
    atomic_init(&q->size, 0);
    return q;
}

static queue* Q;

void init(void) { Q = create(); }

void enqueue(void* v) {
    queue* q = Q;
    node* n = malloc(sizeof *n);
    n->v = v;
    atomic_init(&n->next, NULL);
    for (;;) {
        node* t = atomic_load(&q->tail);
        protect0(t);
        if (t != atomic_load(&q->tail)) continue;
        node* x = atomic_load(&t->next);
        if (x) {
            atomic_compare_exchange_weak(&q->tail, &t, x);
            continue;
        }
        if (atomic_compare_exchange_weak(&t->next, &x, n)) {
            atomic_compare_exchange_strong(&q->tail, &t, n);
            break;
        }
    }
    unprotect0();
    atomic_fetch_add(&q->size, 1);
}

bool dequeue(void** out) {
    queue* q = Q;
    for (;;) {
        node* h = q->head;
        protect0(h);
        if (h != q->head) continue;
        node *t = q->tail, *x = h->next;
        protect1(x);
#ifndef WRONG
        if (h != q->head) continue;
#endif
        if (!x) return false;
        if (h == t) {
            atomic_compare_exchange_weak(&q->tail, &t, x);
            continue;
        }
        *out = x->v;
        if (atomic_compare_exchange_weak(&q->head, &h, x)) {
            unprotect0();
            unprotect1();
            retire(h);
            q->size--;
            return true;
        }
    }
}
