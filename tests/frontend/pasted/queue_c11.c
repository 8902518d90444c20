/* The Michael-Scott queue in C11, with the queue passed by pointer. */
#ifndef QUEUE_H
#define QUEUE_H
#include <stdatomic.h>
#include <stdlib.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CACHE_LINE 64
#define PROTECT(slot, p) protect##slot(p)
#define LOAD(x) atomic_load_explicit(&(x), memory_order_acquire)

typedef int value_t;
typedef struct node node_t;

struct node {
    value_t value;
    _Atomic(node_t *) next;
};

typedef struct {
    node_t *_Atomic head __attribute__((aligned(CACHE_LINE)));
    node_t *_Atomic tail __attribute__((aligned(CACHE_LINE)));
} queue_t;

extern void retire(void *p);
static node_t *node_new(value_t);

static queue_t queue;

static inline void queue_put(queue_t *restrict q, value_t value)
{
    node_t *node = node_new(value);
    for (;;) {
        node_t *tail = LOAD(q->tail);
        PROTECT(0, tail);
        if (tail != LOAD(q->tail)) continue;
        node_t *next = NULL;
        if (atomic_compare_exchange_strong(&tail->next, &next, node)) {
            atomic_compare_exchange_strong(&q->tail, &tail, node);
            return;
        }
        atomic_compare_exchange_weak(&q->tail, &tail, next);
    }
}

static inline _Bool queue_get(queue_t *q, value_t *out)
{
    node_t *head, *tail, *next;
retry:
    head = LOAD(q->head);
    PROTECT(0, head);
    if (head != LOAD(q->head)) goto retry;  // needed
    tail = LOAD(q->tail);
    next = LOAD(head->next);
    PROTECT(1, next);
    if (head != LOAD(q->head)) goto retry;
    if (next == NULL) return 0;
    if (head == tail) {
        (void)atomic_compare_exchange_strong(&q->tail, &tail, next);
        goto retry;
    }
    *out = next->value;
    if (!atomic_compare_exchange_strong(&q->head, &head, next)) goto retry;
    retire(head);
    return 1;
}

static node_t *
node_new(value_t value)
{
    node_t *node = (node_t *)malloc(sizeof(node_t));
    assert(node != NULL && "out of memory");
    node->value = value;
    atomic_init(&node->next, NULL);
    return node;
}

void init(void)
{
    queue.head = queue.tail = node_new(0);
}

void enqueue(value_t value) { queue_put(&queue, value); }

value_t dequeue(void)
{
    value_t value;
    return queue_get(&queue, &value) ? value : -1;
}

#ifdef __cplusplus
}
#endif
#endif /* QUEUE_H */
