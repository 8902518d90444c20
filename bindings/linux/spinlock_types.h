#include <smrcheck/linux.h>
