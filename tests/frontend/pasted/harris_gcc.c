// A lock-free ordered list with GCC's builtins, marks made by casts, and a pointer to the previous link.
#include <stdint.h>

#define MARK_BIT 0x1UL
#define IS_MARKED(p) (((uintptr_t)(p)) & MARK_BIT)
#define MARKED(p) ((entry_t *)((uintptr_t)(p) | MARK_BIT))
#define UNMARKED(p) ((entry_t *)((uintptr_t)(p) & ~MARK_BIT))
#define CAS_PTR(a, b, c) __sync_bool_compare_and_swap((void **)(a), (b), (c))
#define PAUSE() do { __asm__ __volatile__("pause" ::: "memory"); } while (0)

typedef long data_t;

typedef struct entry {
    data_t key;
    struct entry *volatile next;
} entry_t, *entry_ptr;

static entry_t *first;

static entry_t **locate(data_t key, entry_ptr *found) {
    entry_t **link;
again:
    link = &first;
    for (entry_t *cur; (cur = *link) != NULL;) {
        if (IS_MARKED(cur)) { PAUSE(); goto again; }
        entry_t *next = cur->next;
        if (IS_MARKED(next)) {
            if (!CAS_PTR(link, cur, UNMARKED(next))) goto again;
            retire(cur);
        } else if (cur->key >= key) {
            *found = cur;
            return link;
        } else {
            link = &cur->next;
        }
    }
    *found = NULL;
    return link;
}

int insert(data_t key) {
    entry_t *entry = calloc(1, sizeof *entry), *cur;
    entry->key = key;
    leaveQ();
    do {
        entry_t **link = locate(key, &cur);
        entry->next = cur;
        if (CAS_PTR(link, cur, entry)) break;
    } while (1);
    enterQ();
    return 1;
}

int delete(data_t key) {
    entry_t *cur;
    leaveQ();
    locate(key, &cur);
    int found = cur && cur->key == key;
    if (found) {
        entry_t *next = UNMARKED(cur->next);
        found = CAS_PTR(&cur->next, next, MARKED(next));
        locate(key, &next);
    }
    enterQ();
    cur = NULL;  // needed
    return cur ? cur->key : found;
}
