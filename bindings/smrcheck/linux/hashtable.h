/* Linux's tables of chains. */
#pragma once

#include "hlist.h"

/* The hash of a key is its remainder. */
static inline unsigned __smr_bucket(u64 key, unsigned long buckets) {
    __smr_assumption("hash", "safety does not depend on which keys share a bucket");
    return key % buckets;
}
#define hash_32(key, bits) __smr_bucket((u32)(key), 1UL << (bits))
#define hash_64(key, bits) __smr_bucket(key, 1UL << (bits))
#define hash_long hash_64
#define hash_min hash_64

#define DECLARE_HASHTABLE(name, bits) struct hlist_head name[1 << (bits)]
#define DEFINE_HASHTABLE(name, bits) DECLARE_HASHTABLE(name, bits) = {{NULL}}
#define DEFINE_READ_MOSTLY_HASHTABLE DEFINE_HASHTABLE
#define HASH_SIZE(table) ARRAY_SIZE(table)
#define HASH_BITS(table) __builtin_ctzl(HASH_SIZE(table))
#define SMR_BUCKET(table, key) (&(table)[__smr_bucket(key, HASH_SIZE(table))])

#define hash_init(table) ((void)memset(table, 0, sizeof(table)))
#define hash_add(table, node, key) hlist_add_head(node, SMR_BUCKET(table, key))
#define hash_add_rcu(table, node, key) hlist_add_head_rcu(node, SMR_BUCKET(table, key))
#define hash_hashed(node) (!hlist_unhashed(node))
#define hash_del hlist_del_init
#define hash_del_rcu hlist_del_init_rcu

#define hash_for_each_possible(table, item, member, key) hlist_for_each_entry(item, SMR_BUCKET(table, key), member)
#define hash_for_each_possible_rcu(table, item, member, key, ...) \
    hlist_for_each_entry_rcu(item, SMR_BUCKET(table, key), member)
#define hash_for_each_possible_safe(table, item, ahead, member, key) \
    hlist_for_each_entry_safe(item, ahead, SMR_BUCKET(table, key), member)

/* A `break` leaves the item set, and so ends both loops. */
#define SMR_EACH_BUCKET(table, index, item) \
    for (index = 0, item = NULL; item == NULL && index < HASH_SIZE(table); index++)
#define hash_for_each(table, index, item, member) \
    SMR_EACH_BUCKET(table, index, item) hlist_for_each_entry(item, &(table)[index], member)
#define hash_for_each_rcu(table, index, item, member) \
    SMR_EACH_BUCKET(table, index, item) hlist_for_each_entry_rcu(item, &(table)[index], member)
#define hash_for_each_safe(table, index, ahead, item, member) \
    SMR_EACH_BUCKET(table, index, item) hlist_for_each_entry_safe(item, ahead, &(table)[index], member)
