// Clang emits no inline function that nothing calls, so the verdict lists it.
// check: verify --model sc --spec immediate => proved not-run
#include <stdlib.h>
static int n;

void other(void) { n = 1; }

inline void run(void) {
    int* p = malloc(4);
    free(p);
    *p = 1;
}
