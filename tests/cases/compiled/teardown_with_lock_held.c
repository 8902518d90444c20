// An operation may return with the lock held, and the teardown then runs all the same.
// check: verify --spec immediate => violation double-free
// check: verify --spec immediate -- -DRELEASED => proved
#include <pthread.h>
#include <stdlib.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int* value;

void renew(void) {
    pthread_mutex_lock(&lock);
    free(value);
    if (rand() == 0) {
#ifndef RELEASED
        return;
#endif
    }
    value = malloc(sizeof *value);
    pthread_mutex_unlock(&lock);
}

__attribute__((destructor)) static void finish(void) { free(value); }
