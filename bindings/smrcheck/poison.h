/* What a library leaves in memory that the program must not use. */
#pragma once

/* A pointer that is not null and leads nowhere. */
#define SMR_POISON ((void*)1)

/* A library keeps its list of retired objects in two or three words of each. A reader that uses those bytes, through a
 * union, must not find what was there before. */
static inline void __smr_overwrite(void* member, int words) {
    __smr_atomic_begin();
    ((void**)member)[0] = SMR_POISON;
    ((void**)member)[1] = SMR_POISON;
    if (words > 2) ((void**)member)[2] = SMR_POISON;
    __smr_atomic_end();
}
