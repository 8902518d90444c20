/* Linux's chains: hlist, which ends in null, and hlist_nulls, which ends in an odd number. */
#pragma once

#include "list.h"

#define NULLS_MARKER(value) (1UL | (unsigned long)(value) << 1)
#define is_a_nulls(link) ((unsigned long)(link)&1)
#define get_nulls_value(link) ((unsigned long)(link) >> 1)
#define SMR_IS_NULL(link) ((link) == NULL)

/* What the two have in common. `pprev` is the place that points to a node. */
#define SMR_CHAIN(h, is_end)                                                                                         \
    struct h##_node {                                                                                                \
        struct h##_node* next;                                                                                       \
        struct h##_node** pprev;                                                                                     \
    };                                                                                                               \
    struct h##_head {                                                                                                \
        struct h##_node* first;                                                                                      \
    };                                                                                                               \
    static inline bool h##_empty(const struct h##_head* head) { return is_end(READ_ONCE(head->first)); }             \
    static inline bool h##_unhashed(const struct h##_node* node) { return node->pprev == NULL; }                     \
    static inline bool h##_unhashed_lockless(const struct h##_node* node) { return READ_ONCE(node->pprev) == NULL; } \
    static inline void __smr_##h##_publish(struct h##_node* node, struct h##_node** place, struct h##_node* after) { \
        WRITE_ONCE(node->next, after);                                                                               \
        WRITE_ONCE(node->pprev, place);                                                                              \
        rcu_assign_pointer(*place, node);                                                                            \
        if (!is_end(after)) WRITE_ONCE(after->pprev, &node->next);                                                   \
    }                                                                                                                \
    static inline void h##_add_head_rcu(struct h##_node* node, struct h##_head* head) {                              \
        __smr_##h##_publish(node, &head->first, head->first);                                                        \
    }                                                                                                                \
    static inline void h##_add_tail_rcu(struct h##_node* node, struct h##_head* head) {                              \
        struct h##_node** place = &head->first;                                                                      \
        struct h##_node* after;                                                                                      \
        while (after = *place, !is_end(after)) place = &after->next;                                                 \
        __smr_##h##_publish(node, place, after);                                                                     \
    }                                                                                                                \
    static inline void __##h##_del(struct h##_node* node) {                                                          \
        struct h##_node* after = node->next;                                                                         \
        struct h##_node** place = node->pprev;                                                                       \
        WRITE_ONCE(*place, after);                                                                                   \
        if (!is_end(after)) WRITE_ONCE(after->pprev, place);                                                         \
    }                                                                                                                \
    static inline void h##_del_rcu(struct h##_node* node) {                                                          \
        __##h##_del(node);                                                                                           \
        WRITE_ONCE(node->pprev, LIST_POISON2);                                                                       \
    }                                                                                                                \
    static inline void h##_del_init_rcu(struct h##_node* node) {                                                     \
        if (h##_unhashed(node)) return;                                                                              \
        __##h##_del(node);                                                                                           \
        WRITE_ONCE(node->pprev, NULL);                                                                               \
    }
SMR_CHAIN(hlist, SMR_IS_NULL)
SMR_CHAIN(hlist_nulls, is_a_nulls)

#define HLIST_HEAD_INIT \
    { NULL }
#define HLIST_HEAD(name) struct hlist_head name = HLIST_HEAD_INIT
#define INIT_HLIST_HEAD(head) ((head)->first = NULL)

static inline void INIT_HLIST_NODE(struct hlist_node* node) {
    node->next = NULL;
    node->pprev = NULL;
}
static inline void hlist_add_head(struct hlist_node* node, struct hlist_head* head) {
    struct hlist_node* after = head->first;
    WRITE_ONCE(node->next, after);
    if (after != NULL) WRITE_ONCE(after->pprev, &node->next);
    WRITE_ONCE(head->first, node);
    WRITE_ONCE(node->pprev, &head->first);
}
static inline void hlist_add_before_rcu(struct hlist_node* node, struct hlist_node* after) {
    __smr_hlist_publish(node, after->pprev, after);
}
static inline void hlist_add_behind_rcu(struct hlist_node* node, struct hlist_node* before) {
    __smr_hlist_publish(node, &before->next, before->next);
}
#define hlist_add_before hlist_add_before_rcu
#define hlist_add_behind hlist_add_behind_rcu
static inline void hlist_replace_rcu(struct hlist_node* old, struct hlist_node* node) {
    __smr_hlist_publish(node, old->pprev, old->next);
    WRITE_ONCE(old->pprev, LIST_POISON2);
}
static inline void hlist_del(struct hlist_node* node) {
    __hlist_del(node);
    node->next = LIST_POISON1;
    node->pprev = LIST_POISON2;
}
static inline void hlist_del_init(struct hlist_node* node) {
    if (hlist_unhashed(node)) return;
    __hlist_del(node);
    INIT_HLIST_NODE(node);
}
static inline void hlist_move_list(struct hlist_head* from, struct hlist_head* to) {
    struct hlist_node* first = from->first;
    to->first = first;
    if (first != NULL) first->pprev = &to->first;
    from->first = NULL;
}

#define hlist_first_rcu(head) ((head)->first)
#define hlist_next_rcu(node) ((node)->next)
#define hlist_entry(node, Type, member) container_of(node, Type, member)
#define hlist_entry_safe(node, Type, member)                       \
    ({                                                             \
        __auto_type __node = (node);                               \
        __node == NULL ? NULL : hlist_entry(__node, Type, member); \
    })

#define hlist_for_each(node, head) for (node = (head)->first; node != NULL; node = node->next)
#define hlist_for_each_safe(node, ahead, head) \
    for (node = (head)->first; node != NULL && (ahead = node->next, true); node = ahead)

#define SMR_HLIST_WALK(item, place, member, read)                                       \
    for (item = hlist_entry_safe(read(place), __typeof__(*item), member); item != NULL; \
         item = hlist_entry_safe(read(item->member.next), __typeof__(*item), member))
#define hlist_for_each_entry(item, head, member) SMR_HLIST_WALK(item, (head)->first, member, )
#define hlist_for_each_entry_continue(item, member) SMR_HLIST_WALK(item, item->member.next, member, )
#define hlist_for_each_entry_rcu(item, head, member, ...) SMR_HLIST_WALK(item, (head)->first, member, rcu_dereference)
#define hlist_for_each_entry_continue_rcu(item, member) SMR_HLIST_WALK(item, item->member.next, member, rcu_dereference)
#define hlist_for_each_entry_rcu_bh hlist_for_each_entry_rcu
#define hlist_for_each_entry_srcu hlist_for_each_entry_rcu
#define hlist_for_each_entry_safe(item, ahead, head, member)                \
    for (item = hlist_entry_safe((head)->first, __typeof__(*item), member); \
         item != NULL && (ahead = item->member.next, true); item = hlist_entry_safe(ahead, __typeof__(*item), member))

#define INIT_HLIST_NULLS_HEAD(head, value) ((head)->first = (struct hlist_nulls_node*)NULLS_MARKER(value))

static inline void hlist_nulls_add_head(struct hlist_nulls_node* node, struct hlist_nulls_head* head) {
    hlist_nulls_add_head_rcu(node, head);
}
#define hlist_nulls_del hlist_nulls_del_rcu

#define hlist_nulls_first_rcu(head) ((head)->first)
#define hlist_nulls_next_rcu(node) ((node)->next)
#define hlist_nulls_entry(node, Type, member) container_of(node, Type, member)
#define SMR_NULLS_WALK(item, node, head, member, read)                                           \
    for (node = read((head)->first);                                                             \
         !is_a_nulls(node) && (item = hlist_nulls_entry(node, __typeof__(*item), member), true); \
         node = read(node->next))
#define hlist_nulls_for_each_entry(item, node, head, member) SMR_NULLS_WALK(item, node, head, member, )
#define hlist_nulls_for_each_entry_rcu(item, node, head, member) \
    SMR_NULLS_WALK(item, node, head, member, rcu_dereference)
#define hlist_nulls_for_each_entry_safe(item, node, head, member) \
    for (node = rcu_dereference((head)->first);                   \
         !is_a_nulls(node) &&                                     \
         (item = hlist_nulls_entry(node, __typeof__(*item), member), node = rcu_dereference(node->next), true);)
