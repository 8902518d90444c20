// g++ evaluates the second argument first, and then the first is a use-after-free.
// check: verify --spec immediate => proved evaluation-order
#include <stdlib.h>

static int take(int* value) {
    free(value);
    return 0;
}
static int sum(int a, int b) { return a | b; }

int run(void) {
    int* value = calloc(1, sizeof *value);
    return sum(*value, take(value));
}
