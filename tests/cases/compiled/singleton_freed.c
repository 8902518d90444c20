// What init allocates can be freed.
// check: verify --model sc --spec immediate => violation use-after-free
#include <stdlib.h>

struct s {
    int n;
};

struct t {
    long a, b;
};
static struct s* g;

void init(void) { g = calloc(1, sizeof *g); }

void run(int k) {
    g->n = 1;
    void* p = k ? (void*)g : malloc(sizeof(struct t));
    free(p);
}
