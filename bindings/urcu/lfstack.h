/* The installed header, with its code inline. */
#include <urcu/compiler.h>
#include_next <urcu/lfstack.h>
