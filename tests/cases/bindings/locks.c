// A cell that is freed under the locks of POSIX and C11. With WRONG, the reader lets go before it reads.
// check: verify --spec immediate -- -DRWLOCK => proved outright
// check: verify --spec immediate -- -DRWLOCK -DWRONG => violation use-after-free
// check: verify --spec immediate -- -DC11 => proved outright
// check: verify --spec immediate -- -DC11 -DWRONG => violation use-after-free
// check: explore --spec immediate -- -DSEMAPHORE => bounded
// check: verify --spec immediate -- -DSEMAPHORE -DWRONG => violation use-after-free
// check: verify --spec immediate -- -DRECURSIVE => error
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <threads.h>

#if defined(RWLOCK)
static pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;
#define READ pthread_rwlock_rdlock
#define WRITE pthread_rwlock_wrlock
#define LEAVE pthread_rwlock_unlock
#elif defined(SEMAPHORE)
static sem_t lock;
void init(void) { sem_init(&lock, 0, 1); }
#define READ sem_wait
#define WRITE sem_wait
#define LEAVE sem_post
#else
static mtx_t lock;
#ifdef RECURSIVE
void init(void) { mtx_init(&lock, mtx_plain | mtx_recursive); }
#else
void init(void) { mtx_init(&lock, mtx_plain); }
#endif
#define READ mtx_lock
#define WRITE mtx_lock
#define LEAVE mtx_unlock
#endif

struct node { int value; };
static struct node* cell;

int get(void) {
    READ(&lock);
    struct node* node = cell;
#ifdef WRONG
    LEAVE(&lock);
    return node ? node->value : 0;
#else
    int value = node ? node->value : 0;
    LEAVE(&lock);
    return value;
#endif
}

void set(void) {
    struct node* node = calloc(1, sizeof *node);
    WRITE(&lock);
    free(cell);
    cell = node;
    LEAVE(&lock);
}
