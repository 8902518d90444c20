// A weak function is an operation.
// check: verify --model sc --spec immediate => violation use-after-free
#include <stdlib.h>
static int n;

void other(void) { n = 1; }

__attribute__((weak)) void run(void) {
    int* p = malloc(4);
    free(p);
    *p = 1;
}
