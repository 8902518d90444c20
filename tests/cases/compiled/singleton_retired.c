// What init allocates can be retired.
// check: verify --model sc --spec hp => violation use-after-free
#include <stdlib.h>

struct s {
    int n;
};
static struct s* g;

void init(void) { g = calloc(1, sizeof *g); }

void run(void) { g->n = 1; }

void stop(void) { retire(g); }
