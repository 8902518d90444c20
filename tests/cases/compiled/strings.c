// A string that is freed with its holder.
// check: verify --model sc --spec immediate => proved strings
// check: verify --model sc --spec immediate -- -DWRONG => violation use-after-free
#include <stdlib.h>
#include <string.h>
#include <stdio.h>
#include <pthread.h>

struct e {
    char* name;
    char tag[16];
};
static struct e* cur;
static pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;

void set(int k) {
    struct e* n = malloc(sizeof *n);
    n->name = strdup("abc");
    snprintf(n->tag, sizeof n->tag, "%d", k);
    pthread_mutex_lock(&m);
    struct e* o = cur;
    cur = n;
    pthread_mutex_unlock(&m);
    if (o) {
        free(o->name);
        free(o);
    }
}

int get(void) {
    int r = 0;
    pthread_mutex_lock(&m);
    char* s = cur ? cur->name : NULL;
#ifdef WRONG
    pthread_mutex_unlock(&m);
    if (s) r = strcmp(s, "abc");
#else
    if (s) r = strcmp(s, "abc") + strlen(cur->tag);
    pthread_mutex_unlock(&m);
#endif
    return r;
}
