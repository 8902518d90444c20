// The flag of a checked sum.
// check: verify --model sc --spec immediate => violation use-after-free
#include <stdlib.h>

void run(int k) {
    int r;
    int* p = malloc(4);
    if (__builtin_add_overflow(k, 2147483647, &r)) free(p);
    *p = 1;
}
