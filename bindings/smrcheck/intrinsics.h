/* What a binding can say to smrcheck. Every file that Clang reads has these declarations already.
 *
 * This folder is searched before all others, so a header here stands in for the library's header of the same name,
 * and may `#include_next` it. A binding is ordinary C or C++. Its code is inlined and its constants are folded: through
 * calls, through local and thread-local variables, and through globals that only `init` writes. In a trace, its steps
 * have the line of the call that led into this folder.
 *
 * A name, kind or message must be a string literal. A number that is called constant must fold to one.
 */
#pragma once

#ifdef __cplusplus
#define SMR_NOTHROW noexcept
extern "C" {
#else
#define SMR_NOTHROW
#endif

/* Calls of the spec. The macro SMR_SPEC_HAS_name is defined for each, as in SMR_SPEC_HAS_protect0, and SMR_CONFORM is
 * defined while the file is read as an implementation. A call that the spec lacks is refused where it is reached.
 *
 * The further arguments are pointers. One to a node stands for that node only if it has the very value that is the
 * node's key in __smr_retire; another member's address, or one with a tag, is passed as null. A parameter that is a
 * handle takes the address of any object, and one that is a place takes the address of a pointer, which is loaded and
 * returned. */
void* __smr_call(const char* name, ...) SMR_NOTHROW;
/* The call whose name ends in the slot's number. A slot that is not constant costs a branch. */
void* __smr_call_slot(const char* name, long slot, ...) SMR_NOTHROW;
/* Retires the object that `key` points into. In place of its free, the scheme runs `reclaim(argument)`, where
 * `argument` points into the same object. With a null `reclaim` it frees `argument`. */
void __smr_retire(const volatile void* key, void (*reclaim)(void*), const volatile void* argument) SMR_NOTHROW;
/* The same within a domain, for a spec whose retire takes a handle. */
void __smr_retire_in(const volatile void* handle, const volatile void* key, void (*reclaim)(void*),
                     const volatile void* argument) SMR_NOTHROW;

/* What lies between these is one sequentially consistent step. They nest, and must pair up on every path. */
void __smr_atomic_begin(void) SMR_NOTHROW;
void __smr_atomic_end(void) SMR_NOTHROW;

/* Leaves out the runs in which the condition is false. */
void __smr_assume(int condition) SMR_NOTHROW;
/* Blocks until the condition holds. Put it in an atomic block with the loads that it tests. */
void __smr_wait(int condition) SMR_NOTHROW;
/* A fault unless the condition holds. The kind is one of those in results, such as "assertion" or "protocol". */
void __smr_check(int condition, const char* kind) SMR_NOTHROW;
/* A run in which the condition is false leaves what is modelled. A search says so, and a proof shows there is none. */
void __smr_limit(int condition) SMR_NOTHROW;
/* 0 or 1, and any number. */
int __smr_choice(void) SMR_NOTHROW;
long __smr_any(void) SMR_NOTHROW;
int __smr_any_int(void) SMR_NOTHROW;

/* A lock is the `int` at this address: 0 when free and 1 when held. Taking it acquires, and unlocking releases. */
void __smr_lock(const volatile void* word) SMR_NOTHROW;
int __smr_try_lock(const volatile void* word) SMR_NOTHROW;
void __smr_unlock(const volatile void* word) SMR_NOTHROW;

/* Allocation never fails. `flags` is constant. The object's struct is that of the first pointer variable it is put in.
 * If one allocation of a struct is type-stable, all are: a freed object keeps its fields and may be read. */
#define SMR_ZEROED 1
#define SMR_TYPE_STABLE 2
#define SMR_POOL_SHRINKS 4 /* With that: a freed object may instead be retired, and so go back to the system. */
#define SMR_OPEN_ENDED 8   /* The real object may be longer, so an access past its end is beyond the model. */
void* __smr_allocate(__SIZE_TYPE__ bytes, int flags) SMR_NOTHROW;
void __smr_free(const volatile void* pointer) SMR_NOTHROW;

/* A constant: 1 if this can only point into a local or thread-local variable whose address is not shared. */
int __smr_is_private(const volatile void* pointer) SMR_NOTHROW;

/* A constant: 1 if the format is a literal, and printf would read a string from its argument with this index. */
int __smr_is_text(const char* format, int index) SMR_NOTHROW;

/* Where this has been called, the thread runs `function(argument)` once when it ends. Both must be constants. */
void __smr_at_thread_exit(void (*function)(void*), void* argument) SMR_NOTHROW;

/* A set of pointers in a local or thread-local variable. Only these functions may touch it, and the first must be
 * __smr_set_clear or __smr_set_copy unless it is thread-local. A set in shared memory is refused. */
typedef struct {
    void* opaque;
} __smr_set;
void __smr_set_clear(__smr_set* set) SMR_NOTHROW;
void __smr_set_add(__smr_set* set, const volatile void* element) SMR_NOTHROW;
void __smr_set_remove(__smr_set* set, const volatile void* element) SMR_NOTHROW;
int __smr_set_contains(const __smr_set* set, const volatile void* element) SMR_NOTHROW;
void __smr_set_copy(__smr_set* to, const __smr_set* from) SMR_NOTHROW;
/* Moves any one element to `*element` and returns 1, or returns 0 if there is none. */
int __smr_set_take(__smr_set* set, void** element) SMR_NOTHROW;

/* Where this is reached, the verdict lists an assumption. The kind "other-memory-model" also says that the code is not
 * written to C11: it is not searched under c11 by default, and its volatile accesses count as relaxed. */
void __smr_assumption(const char* kind, const char* message) SMR_NOTHROW;
/* Where this is reached, the program is refused with the message and the chain of calls. */
__attribute__((noreturn)) void __smr_refuse(const char* message) SMR_NOTHROW;
/* Throws an exception that only `catch (...)` can catch. */
__attribute__((noreturn)) void __smr_throw(void);

#ifdef __cplusplus
}
#endif

/* The function that follows runs in place of those named, where the file and its headers do not define them:
 *
 *     SMR_MODEL("pthread_mutex_lock pthread_spin_lock") int __smr_take(void* mutex) { __smr_lock(mutex); return 0; }
 *
 * Spaces divide the names. Each is a symbol, or a C++ name without parameters and template arguments, such as
 * `std::condition_variable::wait`; one that ends in `*` is a prefix. Arguments go by position, `this` first, and those
 * that the model does not take are dropped. SMR_REPLACE also takes the place of a definition. */
#define SMR_MODEL(names) __attribute__((used, annotate("smr.model " names))) static
#define SMR_REPLACE(names) __attribute__((used, annotate("smr.replace " names))) static
