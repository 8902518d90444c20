/* Linux's lock-free stack. */
#pragma once

#include "hlist.h"

struct llist_node {
    struct llist_node* next;
};
struct llist_head {
    struct llist_node* first;
};

#define LLIST_HEAD_INIT(name) \
    { NULL }
#define LLIST_HEAD(name) struct llist_head name = {NULL}

static inline void init_llist_head(struct llist_head* head) { head->first = NULL; }
static inline bool llist_empty(const struct llist_head* head) { return READ_ONCE(head->first) == NULL; }
static inline struct llist_node* llist_next(struct llist_node* node) { return node->next; }

/* True if the stack was empty. */
static inline bool llist_add_batch(struct llist_node* first, struct llist_node* last, struct llist_head* head) {
    struct llist_node* top = READ_ONCE(head->first);
    do last->next = top;
    while (!try_cmpxchg(&head->first, &top, first));
    return top == NULL;
}
static inline bool llist_add(struct llist_node* node, struct llist_head* head) {
    return llist_add_batch(node, node, head);
}

static inline struct llist_node* llist_del_all(struct llist_head* head) { return xchg(&head->first, NULL); }
static inline struct llist_node* llist_del_first(struct llist_head* head) {
    struct llist_node* top = smp_load_acquire(&head->first);
    while (top != NULL && !try_cmpxchg(&head->first, &top, READ_ONCE(top->next))) {
    }
    return top;
}
static inline struct llist_node* llist_reverse_order(struct llist_node* rest) {
    struct llist_node* reversed = NULL;
    for (struct llist_node* node; (node = rest) != NULL; reversed = node) {
        rest = node->next;
        node->next = reversed;
    }
    return reversed;
}

#define llist_entry(node, Type, member) container_of(node, Type, member)
#define llist_for_each(node, first) for (node = (first); node != NULL; node = node->next)
#define llist_for_each_safe(node, ahead, first) \
    for (node = (first); node != NULL && (ahead = node->next, true); node = ahead)
#define llist_for_each_entry(item, first, member) SMR_HLIST_WALK(item, first, member, )
#define llist_for_each_entry_safe(item, ahead, first, member)       \
    for (item = hlist_entry_safe(first, __typeof__(*item), member); \
         item != NULL && (ahead = hlist_entry_safe(item->member.next, __typeof__(*item), member), true); item = ahead)
