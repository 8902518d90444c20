// A cell under a library that has no binding, whose functions are bound on the command line.
// check: verify --spec rcu --bind pin=rcu_read_lock --bind unpin=rcu_read_unlock --bind defer_free=retire => proved
// check: verify --spec rcu --bind pin=rcu_read_lock --bind unpin=rcu_read_unlock => error
#include <stdatomic.h>
#include <stdlib.h>

void pin(void);
void unpin(void);
void defer_free(void* pointer);

struct node { int value; };
static struct node* _Atomic cell;

int get(void) {
    pin();
    struct node* node = cell;
    int value = node ? node->value : 0;
    unpin();
    return value;
}

void set(void) {
    struct node* old = atomic_exchange(&cell, calloc(1, sizeof *old));
    if (old) defer_free(old);
}
