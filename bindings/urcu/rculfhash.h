/* The hash table's code is in the compiled library alone. */
#pragma once

#include_next <urcu/rculfhash.h>

SMR_MODEL("_cds_lfht_new cds_lfht_*") void __smr_lfht(void) {
    __smr_refuse("liburcu's hash table has no code in its headers; include its source file, rculfhash.c");
}
