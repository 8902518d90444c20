/* Linux's circular lists. A reader with no lock can see the order of the stores to `next`, which is the kernel's. */
#pragma once

#include "rcu.h"

struct list_head {
    struct list_head* next;
    struct list_head* prev;
};

#define LIST_POISON1 SMR_POISON
#define LIST_POISON2 SMR_POISON
#define LIST_HEAD_INIT(name) \
    { &(name), &(name) }
#define LIST_HEAD(name) struct list_head name = LIST_HEAD_INIT(name)

static inline void INIT_LIST_HEAD(struct list_head* head) {
    WRITE_ONCE(head->next, head);
    WRITE_ONCE(head->prev, head);
}
#define INIT_LIST_HEAD_RCU INIT_LIST_HEAD

static inline bool list_empty(const struct list_head* head) { return READ_ONCE(head->next) == head; }
static inline bool list_empty_careful(const struct list_head* head) { return list_empty(head) && head->prev == head; }
static inline bool list_is_singular(const struct list_head* head) {
    return !list_empty(head) && head->next == head->prev;
}
static inline bool list_is_head(const struct list_head* link, const struct list_head* head) { return link == head; }
static inline bool list_is_first(const struct list_head* link, const struct list_head* head) {
    return link->prev == head;
}
static inline bool list_is_last(const struct list_head* link, const struct list_head* head) {
    return link->next == head;
}

static inline void __smr_list_insert(struct list_head* link, struct list_head* before, struct list_head* after) {
    after->prev = link;
    link->next = after;
    link->prev = before;
    WRITE_ONCE(before->next, link);
}
static inline void __smr_list_publish(struct list_head* link, struct list_head* before, struct list_head* after) {
    link->next = after;
    link->prev = before;
    rcu_assign_pointer(before->next, link);
    after->prev = link;
}
static inline void list_add(struct list_head* link, struct list_head* head) {
    __smr_list_insert(link, head, head->next);
}
static inline void list_add_tail(struct list_head* link, struct list_head* head) {
    __smr_list_insert(link, head->prev, head);
}
static inline void list_add_rcu(struct list_head* link, struct list_head* head) {
    __smr_list_publish(link, head, head->next);
}
static inline void list_add_tail_rcu(struct list_head* link, struct list_head* head) {
    __smr_list_publish(link, head->prev, head);
}

static inline void __list_del_entry(struct list_head* link) {
    struct list_head* before = link->prev;
    struct list_head* after = link->next;
    after->prev = before;
    WRITE_ONCE(before->next, after);
}
static inline void list_del(struct list_head* link) {
    __list_del_entry(link);
    link->next = LIST_POISON1;
    link->prev = LIST_POISON2;
}
static inline void list_del_rcu(struct list_head* link) {
    __list_del_entry(link);
    link->prev = LIST_POISON2;
}
static inline void list_del_init(struct list_head* link) {
    __list_del_entry(link);
    INIT_LIST_HEAD(link);
}
static inline void list_move(struct list_head* link, struct list_head* head) {
    __list_del_entry(link);
    list_add(link, head);
}
static inline void list_move_tail(struct list_head* link, struct list_head* head) {
    __list_del_entry(link);
    list_add_tail(link, head);
}

static inline void list_replace(struct list_head* old, struct list_head* link) {
    __smr_list_insert(link, old->prev, old->next);
}
static inline void list_replace_init(struct list_head* old, struct list_head* link) {
    list_replace(old, link);
    INIT_LIST_HEAD(old);
}
static inline void list_replace_rcu(struct list_head* old, struct list_head* link) {
    __smr_list_publish(link, old->prev, old->next);
    old->prev = LIST_POISON2;
}

static inline void __smr_list_splice(const struct list_head* list, struct list_head* before, struct list_head* after) {
    struct list_head* first = list->next;
    struct list_head* last = list->prev;
    first->prev = before;
    before->next = first;
    last->next = after;
    after->prev = last;
}
static inline void list_splice(const struct list_head* list, struct list_head* head) {
    if (!list_empty(list)) __smr_list_splice(list, head, head->next);
}
static inline void list_splice_tail(const struct list_head* list, struct list_head* head) {
    if (!list_empty(list)) __smr_list_splice(list, head->prev, head);
}
static inline void list_splice_init(struct list_head* list, struct list_head* head) {
    if (list_empty(list)) return;
    __smr_list_splice(list, head, head->next);
    INIT_LIST_HEAD(list);
}
static inline void list_splice_tail_init(struct list_head* list, struct list_head* head) {
    if (list_empty(list)) return;
    __smr_list_splice(list, head->prev, head);
    INIT_LIST_HEAD(list);
}

#define list_entry(link, Type, member) container_of(link, Type, member)
#define list_entry_rcu(link, Type, member) container_of(rcu_dereference(link), Type, member)
#define list_next_rcu(link) ((link)->next)
#define list_first_entry(head, Type, member) list_entry((head)->next, Type, member)
#define list_last_entry(head, Type, member) list_entry((head)->prev, Type, member)
#define list_next_entry(item, member) list_entry((item)->member.next, __typeof__(*(item)), member)
#define list_prev_entry(item, member) list_entry((item)->member.prev, __typeof__(*(item)), member)
#define list_entry_is_head(item, head, member) (&(item)->member == (head))
#define list_next_or_null_rcu(head, link, Type, member)             \
    ({                                                              \
        struct list_head* __link = rcu_dereference((link)->next);   \
        __link == (head) ? NULL : list_entry(__link, Type, member); \
    })
#define list_first_or_null_rcu(head, Type, member) list_next_or_null_rcu(head, head, Type, member)
#define list_first_entry_or_null list_first_or_null_rcu

#define list_for_each(link, head) for (link = (head)->next; link != (head); link = link->next)
#define list_for_each_prev(link, head) for (link = (head)->prev; link != (head); link = link->prev)
#define list_for_each_rcu(link, head) \
    for (link = rcu_dereference((head)->next); link != (head); link = rcu_dereference(link->next))
#define list_for_each_safe(link, ahead, head) \
    for (link = (head)->next; ahead = link->next, link != (head); link = ahead)

/* Goes from the entry of `link` to the head. `step` is `next` or `prev`, and `read` reads it. */
#define SMR_LIST_WALK(item, link, head, member, step, read)                           \
    for (item = list_entry(link, __typeof__(*item), member); &item->member != (head); \
         item = list_entry(read(item->member.step), __typeof__(*item), member))
#define list_for_each_entry(item, head, member) SMR_LIST_WALK(item, (head)->next, head, member, next, )
#define list_for_each_entry_reverse(item, head, member) SMR_LIST_WALK(item, (head)->prev, head, member, prev, )
#define list_for_each_entry_continue(item, head, member) SMR_LIST_WALK(item, item->member.next, head, member, next, )
#define list_for_each_entry_from(item, head, member) SMR_LIST_WALK(item, &item->member, head, member, next, )
#define list_for_each_entry_rcu(item, head, member, ...) \
    SMR_LIST_WALK(item, rcu_dereference((head)->next), head, member, next, rcu_dereference)
#define list_for_each_entry_continue_rcu(item, head, member) \
    SMR_LIST_WALK(item, rcu_dereference(item->member.next), head, member, next, rcu_dereference)
#define list_for_each_entry_from_rcu(item, head, member) \
    SMR_LIST_WALK(item, &item->member, head, member, next, rcu_dereference)
#define list_for_each_entry_srcu list_for_each_entry_rcu
#define list_for_each_entry_lockless list_for_each_entry_rcu

#define SMR_LIST_WALK_AHEAD(item, ahead, head, member, step)         \
    for (item = list_entry((head)->step, __typeof__(*item), member); \
         ahead = list_entry(item->member.step, __typeof__(*item), member), &item->member != (head); item = ahead)
#define list_for_each_entry_safe(item, ahead, head, member) SMR_LIST_WALK_AHEAD(item, ahead, head, member, next)
#define list_for_each_entry_safe_reverse(item, ahead, head, member) SMR_LIST_WALK_AHEAD(item, ahead, head, member, prev)
