// A skip list whose nodes end in an array of any length, with a local array that starts unset.
// check: explore --ops 2,1 --model sc --spec rcu => bounded
// check: explore --ops 3,1 --model sc --spec rcu -- -DWRONG => violation use-after-free
#include <stdlib.h>
#include <pthread.h>
#include <urcu.h>
#define MAXL 3

struct n {
    int key, h;
    struct rcu_head rcu;
    struct n* next[];
};
static struct n* head;
static pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

static struct n* mk(int k, int h) {
    struct n* x = calloc(1, sizeof *x + h * sizeof x->next[0]);
    x->key = k;
    x->h = h;
    return x;
}

static void done(struct rcu_head* h) { free(caa_container_of(h, struct n, rcu)); }

void init(void) { head = mk(0, MAXL); }

void init_thread(void) { rcu_register_thread(); }

static struct n* find(int k, struct n** pre) {
    struct n *p = head, *c = 0;
    for (int l = MAXL - 1; l >= 0; l--) {
        while ((c = rcu_dereference(p->next[l])) && c->key < k) p = c;
        if (pre) pre[l] = p;
    }
    return c && c->key == k ? c : 0;
}

void add(int k) {
    struct n* pre[MAXL];
    pthread_mutex_lock(&m);
    if (!find(k, pre)) {
        struct n* x = mk(k, 1 + rand() % MAXL);
        for (int l = 0; l < x->h; l++) {
            x->next[l] = pre[l]->next[l];
            rcu_assign_pointer(pre[l]->next[l], x);
        }
    }
    pthread_mutex_unlock(&m);
}

void del(int k) {
    struct n* pre[MAXL];
    pthread_mutex_lock(&m);
    struct n* x = find(k, pre);
    if (x) {
#ifdef WRONG
        for (int l = 0; l >= 0; l--)
#else
        for (int l = x->h - 1; l >= 0; l--)
#endif
            rcu_assign_pointer(pre[l]->next[l], x->next[l]);
        call_rcu(&x->rcu, done);
    }
    pthread_mutex_unlock(&m);
}

int has(int k) {
    rcu_read_lock();
    int r = find(k, 0) != 0;
    rcu_read_unlock();
    return r;
}
