// Either of two globals may lie first.
// check: verify --model sc --spec immediate => violation use-after-free
#include <stdlib.h>
static int a, b;

void run(void) {
    int* p = malloc(4);
    if (&a > &b) free(p);
    *p = 1;
}
