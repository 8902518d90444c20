/* Concurrency Kit's hazard pointers, as the calls of `hp`. It follows one domain, and one record in each thread. */
#pragma once

#include <ck_pr.h>
#include <ck_stack.h>
#include <smrcheck/poison.h>

typedef void (*ck_hp_destructor_t)(void*);

/* They lack the library's members, so code that reaches into one does not compile. */
typedef struct ck_hp {
    char opaque;
} ck_hp_t;
typedef struct ck_hp_record {
    int registered;
} ck_hp_record_t;
typedef struct ck_hp_hazard {
    void* opaque[3];
} ck_hp_hazard_t;

static unsigned __smr_ck_hp_degree;
static ck_hp_destructor_t __smr_ck_hp_destructor;
static __thread ck_hp_record_t* __smr_ck_hp_record;

static inline void ck_hp_init(ck_hp_t* domain, unsigned degree, unsigned threshold, ck_hp_destructor_t destructor) {
    if (__smr_ck_hp_degree != 0) __smr_refuse("only one domain of ck_hp is supported, and `init` must set it up");
    __smr_ck_hp_degree = degree;
    __smr_ck_hp_destructor = destructor;
}
static inline void ck_hp_set_threshold(ck_hp_t* domain, unsigned threshold) {}

static inline void ck_hp_register(ck_hp_t* domain, ck_hp_record_t* record, void** slots) {
    __smr_limit(__smr_ck_hp_record == NULL);
    if (!__smr_is_private(slots))
        __smr_assumption("hazard-slots", "each record has an array of slots to itself, with room for all of them");
    else if (__smr_ck_hp_degree > 0) slots[__smr_ck_hp_degree - 1] = NULL; /* The array must be long enough. */
    record->registered = 1;
    __smr_ck_hp_record = record;
}
/* The library may always answer that it has no record to spare. */
static inline ck_hp_record_t* ck_hp_recycle(ck_hp_t* domain) { return NULL; }

static inline void __smr_ck_hp_use(ck_hp_record_t* record) {
    __smr_ck_model();
    if (record == __smr_ck_hp_record) return;
    __smr_check(record->registered, "protocol");
    __smr_limit(0);
}

static inline void ck_hp_set_fence(ck_hp_record_t* record, unsigned slot, void* pointer) {
    __smr_ck_hp_use(record);
    __smr_check(slot < __smr_ck_hp_degree, "protocol"); /* No scan would read it. */
    __smr_limit(slot < 8);
    __smr_call_slot("protect", slot, pointer);
}
static inline void ck_hp_set(ck_hp_record_t* record, unsigned slot, void* pointer) {
    if (pointer != NULL) __smr_assumption("hazard-fence", "a full fence follows ck_hp_set, which has none of its own");
    ck_hp_set_fence(record, slot, pointer);
}

static inline void __smr_ck_hp_clear(unsigned slot) {
    if (slot < __smr_ck_hp_degree) __smr_call_slot("unprotect", slot);
}
static inline void ck_hp_clear(ck_hp_record_t* record) {
    __smr_ck_hp_use(record);
    __smr_ck_hp_clear(0), __smr_ck_hp_clear(1), __smr_ck_hp_clear(2), __smr_ck_hp_clear(3);
    __smr_ck_hp_clear(4), __smr_ck_hp_clear(5), __smr_ck_hp_clear(6), __smr_ck_hp_clear(7);
}
static inline void ck_hp_unregister(ck_hp_record_t* record) {
    ck_hp_clear(record);
    record->registered = 0;
    __smr_ck_hp_record = NULL;
}

/* Scans look for `pointer`, and the destructor gets `data`. */
static inline void ck_hp_retire(ck_hp_record_t* record, ck_hp_hazard_t* hazard, void* data, void* pointer) {
    __smr_ck_hp_use(record);
    __smr_overwrite(hazard, 3);
    __smr_retire(pointer, __smr_ck_hp_destructor, data);
}
static inline void ck_hp_free(ck_hp_record_t* record, ck_hp_hazard_t* hazard, void* data, void* pointer) {
    ck_hp_retire(record, hazard, data, pointer);
}

/* The scheme may free at any time. */
static inline void ck_hp_reclaim(ck_hp_record_t* record) { __smr_ck_hp_use(record); }
static inline void ck_hp_purge(ck_hp_record_t* record) { __smr_ck_hp_use(record); }
