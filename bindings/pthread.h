/* The installed header. A pthread_mutex_t is modelled as blocking its own holder, so no other kind has a name. */
#include_next <pthread.h>

#undef PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP
#undef PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP
