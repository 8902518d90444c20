#include <smrcheck/cds_rcu.h>
