// libcds's lazy list under its buffered RCU (libcds-dev).

#include <cds/init.h>
#include <cds/urcu/general_buffered.h>
#include <cds/container/lazy_list_rcu.h>

using Scheme = cds::urcu::gc<cds::urcu::general_buffered<>>;

static Scheme scheme;
static cds::container::LazyList<Scheme, int> keys;

void init_thread() { cds::threading::Manager::attachThread(); }

bool add(int key) { return keys.insert(key); }
bool erase(int key) { return keys.erase(key); }
bool contains(int key) { return keys.contains(key); }
