// A waiter's record dies with its frame.
// check: verify --model sc --spec immediate => violation use-after-free
#include <stdlib.h>
#include <stdatomic.h>

struct w {
    int v;
};
static struct w* _Atomic slot;

void wait(void) {
    struct w me = {0};
    slot = &me;
    slot = NULL;
}

void wake(void) {
    struct w* x = slot;
    if (x) x->v = 1;
}
