/* Concurrency Kit's epochs, as the calls of `rcu`. It follows one domain, and one record in each thread. */
#pragma once

#include <ck_pr.h>
#include <ck_stack.h>
#include <smrcheck/poison.h>
#include <smrcheck/sections.h>

/* They lack the library's members, so code that reaches into one does not compile. */
typedef struct ck_epoch {
    char opaque;
} ck_epoch_t;
typedef struct ck_epoch_record {
    int registered;
    void* context;
} ck_epoch_record_t;
typedef struct ck_epoch_entry {
    void* opaque[2];
} ck_epoch_entry_t;
typedef struct ck_epoch_section {
    int depth;
} ck_epoch_section_t;
typedef void ck_epoch_cb_t(ck_epoch_entry_t*);
typedef void ck_epoch_wait_cb_t(ck_epoch_t*, ck_epoch_record_t*, void*);

#define CK_EPOCH_CONTAINER(Type, member, name) CK_CC_CONTAINER(struct ck_epoch_entry, Type, member, name)

static int __smr_ck_epoch_made;
static __thread ck_epoch_record_t* __smr_ck_epoch_record;
static __thread int __smr_ck_epoch_unripe; /* The thread has deferred a call since it last waited. */

static inline void ck_epoch_init(ck_epoch_t* domain) {
    if (__smr_ck_epoch_made) __smr_refuse("only one domain of ck_epoch is supported, and `init` must set it up");
    __smr_ck_epoch_made = 1;
}

static inline void ck_epoch_register(ck_epoch_t* domain, ck_epoch_record_t* record, void* context) {
    __smr_check(__smr_ck_epoch_made, "protocol");
    __smr_limit(__smr_ck_epoch_record == NULL);
    record->registered = 1;
    record->context = context;
    __smr_ck_epoch_record = record;
}
/* The library may always answer that it has no record to spare. */
static inline ck_epoch_record_t* ck_epoch_recycle(ck_epoch_t* domain, void* context) { return NULL; }
static inline void* ck_epoch_record_ct(const ck_epoch_record_t* record) { return record->context; }

static inline void __smr_ck_epoch_use(ck_epoch_record_t* record) {
    __smr_ck_model();
    if (record == __smr_ck_epoch_record) return;
    __smr_check(record->registered, "protocol");
    __smr_limit(0);
}

static inline void ck_epoch_unregister(ck_epoch_record_t* record) {
    __smr_ck_epoch_use(record);
    __smr_check(__smr_section_depth == 0, "protocol");
    record->registered = 0;
    __smr_ck_epoch_record = NULL;
}

static inline void ck_epoch_begin(ck_epoch_record_t* record, ck_epoch_section_t* section) {
    __smr_ck_epoch_use(record);
    __smr_section_enter();
    if (section != NULL) section->depth = __smr_section_depth;
}
/* To end an older section before a newer one gives up the older one's protection, which nesting cannot say. */
static inline bool ck_epoch_end(ck_epoch_record_t* record, ck_epoch_section_t* section) {
    __smr_ck_epoch_use(record);
    if (section != NULL) __smr_limit(section->depth == __smr_section_depth);
    __smr_section_leave();
    return __smr_section_depth == 0 || (section != NULL && __smr_choice());
}

static inline void ck_epoch_call(ck_epoch_record_t* record, ck_epoch_entry_t* entry, ck_epoch_cb_t* callback) {
    __smr_ck_epoch_use(record);
    __smr_ck_epoch_unripe = 1;
    __smr_overwrite(entry, 2);
    __smr_retire(entry, (void (*)(void*))callback, entry);
}
static inline void ck_epoch_call_strict(ck_epoch_record_t* record, ck_epoch_entry_t* entry, ck_epoch_cb_t* callback) {
    ck_epoch_call(record, entry, callback);
}

static inline void ck_epoch_synchronize(ck_epoch_record_t* record) {
    __smr_ck_epoch_use(record);
    __smr_synchronize();
    __smr_ck_epoch_unripe = 0;
}
static inline void ck_epoch_barrier(ck_epoch_record_t* record) { ck_epoch_synchronize(record); }

static inline void ck_epoch_synchronize_wait(ck_epoch_t* domain, ck_epoch_wait_cb_t* waiting, void* context) {
    if (waiting != NULL) __smr_refuse("a callback for the time of waiting is not supported; pass NULL");
    __smr_ck_model();
    __smr_synchronize();
    __smr_ck_epoch_unripe = 0;
}
static inline void ck_epoch_barrier_wait(ck_epoch_record_t* record, ck_epoch_wait_cb_t* waiting, void* context) {
    __smr_ck_epoch_use(record);
    ck_epoch_synchronize_wait(NULL, waiting, context);
}

/* The scheme may run a deferred call at any time that it is safe. */
static inline bool ck_epoch_poll(ck_epoch_record_t* record) {
    __smr_ck_epoch_use(record);
    return __smr_choice();
}
/* This runs them all, safe or not. */
static inline void ck_epoch_reclaim(ck_epoch_record_t* record) {
    __smr_ck_epoch_use(record);
    __smr_check(!__smr_ck_epoch_unripe, "protocol");
}

static inline bool ck_epoch_poll_deferred(ck_epoch_record_t* record, ck_stack_t* deferred) {
    if (deferred != NULL) __smr_refuse("ck_epoch_poll_deferred is not supported; call ck_epoch_poll");
    return ck_epoch_poll(record);
}
static inline unsigned ck_epoch_value(const ck_epoch_t* domain) { return (unsigned)__smr_any_int(); }
