// A name that only begins like an operator.
// check: verify --model sc --spec immediate => violation use-after-free
#include <stdlib.h>
static int n;

void other(void) { n = 1; }

void operator_remove(void) {
    int* p = malloc(4);
    free(p);
    *p = 1;
}
