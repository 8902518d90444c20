/* The library's portable bit operations, in place of those in assembly. */
#pragma once

#include <cds/details/bitop_generic.h>
