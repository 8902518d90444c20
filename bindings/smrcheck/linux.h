/* The part of the Linux kernel's API that modules use around RCU. Each header in linux/ and asm/ gives all of it. */
#pragma once

#include "linux/base.h"
#include "linux/atomic.h"
#include "linux/locks.h"
#include "linux/slab.h"
#include "linux/rcu.h"
#include "linux/refcount.h"
#include "linux/list.h"
#include "linux/hlist.h"
#include "linux/hashtable.h"
#include "linux/llist.h"
#include "linux/seqlock.h"
#include "linux/text.h"
