/* Linux's allocators. None fails. */
#pragma once

#include "locks.h"

#define __GFP_ZERO 1u
#define __GFP_NOWARN 0u
#define __GFP_NOFAIL 0u
#define GFP_KERNEL 0u
#define GFP_KERNEL_ACCOUNT 0u
#define GFP_NOFS 0u
#define GFP_NOIO 0u
#define GFP_ATOMIC 0u
#define GFP_NOWAIT 0u

/* These are macros so that the first variable to hold an object is the caller's, whose type says what it is. */
#define kmalloc(bytes, flags) ((flags)&__GFP_ZERO ? __smr_allocate(bytes, SMR_ZEROED) : __smr_allocate(bytes, 0))
#define kzalloc(bytes, flags) __smr_allocate(bytes, SMR_ZEROED)
#define kmalloc_array(count, bytes, flags) kmalloc((long)(count) * (long)(bytes), flags)
#define kcalloc(count, bytes, flags) kzalloc((long)(count) * (long)(bytes), flags)
#define kmemdup(source, bytes, flags) memcpy(kmalloc(bytes, flags), source, bytes)
#define kvmalloc kmalloc
#define kvzalloc kzalloc
#define kvmalloc_array kmalloc_array
#define kvcalloc kcalloc
#define vmalloc(bytes) kmalloc(bytes, 0)
#define vzalloc(bytes) kzalloc(bytes, 0)

static inline void kfree(const void* pointer) { __smr_free(pointer); }
#define kvfree kfree
#define vfree kfree
#define kfree_sensitive kfree

#define SLAB_TYPESAFE_BY_RCU 1u
#define SLAB_HWCACHE_ALIGN 0u
#define SLAB_PANIC 0u
#define SLAB_ACCOUNT 0u
#define SLAB_RECLAIM_ACCOUNT 0u

/* A pointer to a cache is a number: four times the size of its objects, plus 2 if they are type-stable. */
struct kmem_cache;

static inline struct kmem_cache* kmem_cache_create(const char* name, unsigned bytes, unsigned alignment, unsigned flags,
                                                   void (*constructor)(void*)) {
    if (constructor != NULL) __smr_refuse("a cache with a constructor is not supported");
    return (struct kmem_cache*)(4UL * bytes + (flags & SLAB_TYPESAFE_BY_RCU ? 2 : 0));
}
#define KMEM_CACHE(name, flags) kmem_cache_create(#name, sizeof(struct name), 0, flags, NULL)
static inline void kmem_cache_destroy(struct kmem_cache* cache) {}
static inline size_t kmem_cache_size(struct kmem_cache* cache) { return (unsigned long)cache / 4; }

static inline void* kmem_cache_alloc(struct kmem_cache* cache, gfp_t flags) {
    const size_t bytes = kmem_cache_size(cache);
    if (((unsigned long)cache & 2) == 0) return kmalloc(bytes, flags);
    /* A reader may still stand on the object, and see it being cleared. */
    void* object = __smr_allocate(bytes, SMR_TYPE_STABLE | SMR_POOL_SHRINKS);
    if (flags & __GFP_ZERO) memset(object, 0, bytes);
    return object;
}
#define kmem_cache_zalloc(cache, flags) kmem_cache_alloc(cache, __GFP_ZERO)
static inline void kmem_cache_free(struct kmem_cache* cache, void* object) { __smr_free(object); }
