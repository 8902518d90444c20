// A member of what init allocates has no value until it is set.
// check: verify --model sc --spec immediate => violation null-dereference
#include <stdlib.h>

struct s {
    int n;
    int* p;
};
static struct s* g;

void init(void) {
    g = malloc(sizeof *g);
    g->n = 0;
}

void run(void) {
    if (g->p) *g->p = 1;
}
