// A name that the caller brings, and that lies within the node.
// check: verify --model sc --spec rcu => proved strings
// check: verify --model sc --spec rcu -- -DWRONG => violation use-after-free
#include <stdlib.h>
#include <string.h>
#include <urcu.h>

struct cfg {
    char name[32];
    struct rcu_head rcu;
};
static struct cfg* cur;

void init_thread(void) { rcu_register_thread(); }

static void done(struct rcu_head* h) { free(caa_container_of(h, struct cfg, rcu)); }

void set(const char* name) {
    struct cfg* n = malloc(sizeof *n);
    strncpy(n->name, name, sizeof n->name - 1);
    n->name[31] = 0;
    struct cfg* o = rcu_xchg_pointer(&cur, n);
    if (o) call_rcu(&o->rcu, done);
}

int is(const char* name) {
    rcu_read_lock();
    struct cfg* c = rcu_dereference(cur);
#ifdef WRONG
    rcu_read_unlock();
    return c && !strcmp(c->name, name);
#else
    int r = c && !strcmp(c->name, name);
    rcu_read_unlock();
    return r;
#endif
}
