// An allocation in a loop of init gives two objects.
// check: verify --model sc --spec immediate => violation assertion
#include <stdlib.h>
#include <assert.h>

struct s {
    int n;
};
static struct s* g[2];

void init(void) {
    for (int i = 0; i < 2; i++) g[i] = calloc(1, sizeof(struct s));
}

void run(void) { assert(g[0] == g[1]); }
