// A hash table with a POSIX mutex in each bucket.
#include <pthread.h>

enum { BUCKETS = 1 << 1 };

struct item {
    unsigned key;
    struct item *next;
};

struct bucket {
    pthread_mutex_t mutex;
    struct item *items;
};

static struct table {
    struct bucket buckets[BUCKETS];
    size_t count;
} table;

static struct bucket *bucket_of(struct table *t, unsigned key) { return t->buckets + (key & (BUCKETS - 1)); }

void init(void) {
    for (size_t i = 0; i < BUCKETS; i++) pthread_mutex_init(&table.buckets[i].mutex, NULL);
}

void put(unsigned key) {
    struct bucket *b = bucket_of(&table, key);
    struct item *item = malloc(sizeof(struct item));
    pthread_mutex_lock(&b->mutex);
    *item = (struct item){.key = key, .next = b->items};
    b->items = item;
    __atomic_fetch_add(&table.count, 1, __ATOMIC_RELAXED);
    pthread_mutex_unlock(&b->mutex);
}

bool get(unsigned key) {
    struct bucket *b = bucket_of(&table, key);
    pthread_mutex_lock(&b->mutex);  // needed
    struct item *item = b->items;
    while (item && item->key != key) item = item->next;
    pthread_mutex_unlock(&b->mutex);
    return item;
}

void erase(unsigned key) {
    struct bucket *b = bucket_of(&table, key);
    pthread_mutex_lock(&b->mutex);
    for (struct item **link = &b->items; *link; link = &(*link)->next) {
        struct item *item = *link;
        if (item->key != key) continue;
        *link = item->next;
        free(item);
        goto out;
    }
out:
    pthread_mutex_unlock(&b->mutex);
}
