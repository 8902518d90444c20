/* Linux's types, annotations and small helpers. */
#pragma once

#include <asm/errno.h>
#include <asm/types.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <smrcheck/poison.h>

typedef uint8_t u8;
typedef uint16_t u16;
typedef uint32_t u32;
typedef unsigned long long u64;
typedef int8_t s8;
typedef int16_t s16;
typedef int32_t s32;
typedef long long s64;
typedef long ssize_t;
typedef int pid_t;
typedef unsigned gfp_t;

#define INT_MAX __INT_MAX__
#define UINT_MAX (__INT_MAX__ * 2U + 1U)
#define LONG_MAX __LONG_MAX__
#define ULONG_MAX (__LONG_MAX__ * 2UL + 1UL)
#define BITS_PER_LONG 64
#define HZ 1000

#define __rcu
#define __user
#define __force
#define __init
#define __exit
#define __read_mostly
#define __must_check
#define __acquires(lock)
#define __releases(lock)
#define __must_hold(lock)
#define __maybe_unused __attribute__((unused))
#define __always_unused __attribute__((unused))
#define __aligned(bytes) __attribute__((aligned(bytes)))
#define ____cacheline_aligned
#define ____cacheline_aligned_in_smp
#define __cacheline_aligned_in_smp
#ifndef __always_inline
#define __always_inline inline
#endif
#define fallthrough __attribute__((__fallthrough__))

#define likely(condition) (!!(condition))
#define unlikely(condition) (!!(condition))
#define container_of(pointer, Type, member) ((Type*)((char*)(pointer)-offsetof(Type, member)))
#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define BIT(n) (1UL << (n))
#define struct_size(pointer, member, count) (sizeof(*(pointer)) + (count) * sizeof((pointer)->member[0]))
#define min(a, b)              \
    ({                         \
        __auto_type __a = (a); \
        __auto_type __b = (b); \
        __a < __b ? __a : __b; \
    })
#define max(a, b)              \
    ({                         \
        __auto_type __a = (a); \
        __auto_type __b = (b); \
        __a > __b ? __a : __b; \
    })
#define min_t(Type, a, b) min((Type)(a), (Type)(b))
#define max_t(Type, a, b) max((Type)(a), (Type)(b))
#define swap(a, b)                   \
    do {                             \
        __typeof__(a) __first = (a); \
        (a) = (b);                   \
        (b) = __first;               \
    } while (0)

void* memset(void*, int, size_t);
void* memcpy(void*, const void*, size_t);
void* memmove(void*, const void*, size_t);

/* A warning is a fault, as BUG is. */
#define BUG() __smr_check(0, "assertion")
#define BUG_ON(condition) __smr_check(!(condition), "assertion")
#define WARN_ON(condition) (BUG_ON(condition), 0)
#define WARN_ON_ONCE(condition) WARN_ON(condition)
#define WARN(condition, ...) WARN_ON(condition)
#define WARN_ONCE(condition, ...) WARN_ON(condition)
#define BUILD_BUG_ON(condition) _Static_assert(!(condition), #condition)

/* An error number in a pointer. */
#define MAX_ERRNO 4095
#define ERR_PTR(error) ((void*)(long)(error))
#define PTR_ERR(pointer) ((long)(pointer))
#define ERR_CAST(pointer) ((void*)(pointer))
#define IS_ERR(pointer) ((unsigned long)(pointer) >= (unsigned long)-MAX_ERRNO)
#define IS_ERR_OR_NULL(pointer)      \
    ({                               \
        const void* __p = (pointer); \
        __p == NULL || IS_ERR(__p);  \
    })

/* Output does nothing, but its arguments are evaluated. */
int printk(const char* format, ...);
#define KERN_ERR ""
#define KERN_WARNING ""
#define KERN_NOTICE ""
#define KERN_INFO ""
#define KERN_DEBUG ""
#define KERN_ALERT ""
#define pr_err printk
#define pr_warn printk
#define pr_notice printk
#define pr_info printk
#define pr_debug printk
#define pr_alert printk

#define jiffies ((unsigned long)__smr_any())
#define time_after(a, b) ((long)(b) - (long)(a) < 0)
#define time_before(a, b) time_after(b, a)
#define get_random_u32() ((u32)__smr_any_int())

/* A module is one that loaded. */
#define module_init(function) \
    void init(void) { __smr_assume(function() == 0); }
#define module_exit(function) \
    __attribute__((destructor)) static void __smr_module_exit(void) { function(); }
#define EXPORT_SYMBOL(name)
#define EXPORT_SYMBOL_GPL(name)
#define module_param(name, type, mode)                                                           \
    __attribute__((constructor)) static void __smr_parameter_##name(void) {                      \
        __smr_assumption("module-parameter", "'" #name "' keeps the value that it starts with"); \
    }
#define MODULE_PARM_DESC(name, text)
#define MODULE_LICENSE(text)
#define MODULE_AUTHOR(text)
#define MODULE_DESCRIPTION(text)
#define MODULE_VERSION(text)

static inline void __smr_linux_model(void) {
    __smr_assumption("other-memory-model", "the code has the barriers that Linux's memory model asks for");
}
