/* Programs outside the kernel have a header of this name too, which the system's own headers include. */
#if defined(__KERNEL__) || (__INCLUDE_LEVEL__ == 1 && !defined(__GLIBC__) && !defined(__cplusplus))
#include <smrcheck/linux.h>
#else
#include_next <linux/types.h>
#endif
