/* The hash table's code is in the compiled library alone, so this is a model of it: one chain of all nodes, which
 * readers walk as they would the library's, and in which each update is one step. It checks the table's users. */
#pragma once

#include <errno.h>
#include_next <urcu/rculfhash.h>

struct cds_lfht {
    struct cds_lfht_node* first;
};

/* A node's second word is the place that points to it, and null once it is removed. */
typedef struct cds_lfht_node** __smr_lfht_place;
#define SMR_LFHT_PLACE(node) (*(__smr_lfht_place*)&(node)->reverse_hash)

SMR_MODEL("_cds_lfht_new") struct cds_lfht* __smr_lfht_new(void) {
    __smr_urcu_model();
    __smr_assumption("library-model",
                     "liburcu's hash table behaves as its model, a single chain; its own code is not read");
    struct cds_lfht* table = (struct cds_lfht*)__smr_allocate(sizeof *table, SMR_ZEROED);
    return table;
}
SMR_MODEL("cds_lfht_destroy") int __smr_lfht_destroy(struct cds_lfht* table) {
    if (table->first) return -EPERM;
    __smr_free(table);
    return 0;
}
SMR_MODEL("cds_lfht_resize") void __smr_lfht_resize(void) {}

/* As in the library, an iterator has the next node before its user sees this one. */
static inline void __smr_lfht_find(struct cds_lfht_node* node, cds_lfht_match_fct match, const void* key,
                                   struct cds_lfht_iter* iter) {
    struct cds_lfht_node* next = 0;
    for (; node; node = next) {
        __smr_atomic_begin();
        next = node->next;
        const int is_there = SMR_LFHT_PLACE(node) != 0;
        __smr_atomic_end();
        if (is_there && (!match || match(node, key))) break;
    }
    iter->node = node;
    iter->next = next;
}
SMR_MODEL("cds_lfht_lookup")
void __smr_lfht_lookup(struct cds_lfht* table, unsigned long hash, cds_lfht_match_fct match, const void* key,
                       struct cds_lfht_iter* iter) {
    __smr_lfht_find(__atomic_load_n(&table->first, __ATOMIC_SEQ_CST), match, key, iter);
}
SMR_MODEL("cds_lfht_next_duplicate")
void __smr_lfht_again(struct cds_lfht* table, cds_lfht_match_fct match, const void* key, struct cds_lfht_iter* iter) {
    __smr_lfht_find(iter->next, match, key, iter);
}
SMR_MODEL("cds_lfht_first") void __smr_lfht_first(struct cds_lfht* table, struct cds_lfht_iter* iter) {
    __smr_lfht_lookup(table, 0, 0, 0, iter);
}
SMR_MODEL("cds_lfht_next") void __smr_lfht_next(struct cds_lfht* table, struct cds_lfht_iter* iter) {
    __smr_lfht_find(iter->next, 0, 0, iter);
}
SMR_MODEL("cds_lfht_count_nodes")
void __smr_lfht_count(struct cds_lfht* table, long* before, unsigned long* count, long* after) {
    struct cds_lfht_iter iter;
    *before = *after = *count = 0;
    for (__smr_lfht_first(table, &iter); iter.node; __smr_lfht_next(table, &iter)) ++*count;
}

static inline void __smr_lfht_link(struct cds_lfht_node* node, __smr_lfht_place place, struct cds_lfht_node* next) {
    node->next = next;
    SMR_LFHT_PLACE(node) = place;
    if (next) SMR_LFHT_PLACE(next) = &node->next;
    *place = node;
}
/* Takes a node out, and puts another in its place if there is one. */
static inline int __smr_lfht_remove(struct cds_lfht_node* old, struct cds_lfht_node* node) {
    if (!old) return -ENOENT;
    __smr_atomic_begin();
    const __smr_lfht_place place = SMR_LFHT_PLACE(old);
    if (place && node) {
        __smr_lfht_link(node, place, old->next);
        old->next = node;
    } else if (place) {
        *place = old->next;
        if (old->next) SMR_LFHT_PLACE(old->next) = place;
    }
    SMR_LFHT_PLACE(old) = 0;
    __smr_atomic_end();
    return place ? 0 : -ENOENT;
}
/* Adds a node, unless the search finds one. That is begun again if any other has been added meanwhile. */
static inline struct cds_lfht_node* __smr_lfht_find_or_add(struct cds_lfht* table, cds_lfht_match_fct match,
                                                           const void* key, struct cds_lfht_node* node) {
    for (;;) {
        struct cds_lfht_node* const first = __atomic_load_n(&table->first, __ATOMIC_SEQ_CST);
        struct cds_lfht_iter found;
        __smr_lfht_find(first, match, key, &found);
        if (found.node) return found.node;
        __smr_atomic_begin();
        const int is_same = table->first == first;
        if (is_same) __smr_lfht_link(node, &table->first, first);
        __smr_atomic_end();
        if (is_same) return node;
    }
}

SMR_MODEL("cds_lfht_add") void __smr_lfht_add(struct cds_lfht* table, unsigned long hash, struct cds_lfht_node* node) {
    __smr_atomic_begin();
    __smr_lfht_link(node, &table->first, table->first);
    __smr_atomic_end();
}
SMR_MODEL("cds_lfht_add_unique")
struct cds_lfht_node* __smr_lfht_add_unique(struct cds_lfht* table, unsigned long hash, cds_lfht_match_fct match,
                                            const void* key, struct cds_lfht_node* node) {
    return __smr_lfht_find_or_add(table, match, key, node);
}
SMR_MODEL("cds_lfht_add_replace")
struct cds_lfht_node* __smr_lfht_add_replace(struct cds_lfht* table, unsigned long hash, cds_lfht_match_fct match,
                                             const void* key, struct cds_lfht_node* node) {
    for (;;) {
        struct cds_lfht_node* const old = __smr_lfht_find_or_add(table, match, key, node);
        if (old == node) return 0;
        if (__smr_lfht_remove(old, node) == 0) return old;
    }
}
SMR_MODEL("cds_lfht_replace")
int __smr_lfht_replace(struct cds_lfht* table, struct cds_lfht_iter* old, unsigned long hash, cds_lfht_match_fct match,
                       const void* key, struct cds_lfht_node* node) {
    if (old->node && !match(old->node, key)) return -EINVAL;
    return __smr_lfht_remove(old->node, node);
}
SMR_MODEL("cds_lfht_del") int __smr_lfht_del(struct cds_lfht* table, struct cds_lfht_node* node) {
    return __smr_lfht_remove(node, 0);
}
SMR_MODEL("cds_lfht_is_node_deleted") int __smr_lfht_is_deleted(struct cds_lfht_node* node) {
    return __atomic_load_n(&SMR_LFHT_PLACE(node), __ATOMIC_SEQ_CST) == 0;
}
