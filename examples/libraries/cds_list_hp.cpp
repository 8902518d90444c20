// libcds's Michael list under its hazard pointers (libcds-dev).

#include <cds/init.h>
#include <cds/container/michael_list_hp.h>

using Scheme = cds::gc::HP;

static Scheme scheme;
static cds::container::MichaelList<Scheme, int> keys;

void init_thread() { cds::threading::Manager::attachThread(); }

bool add(int key) { return keys.insert(key); }
bool erase(int key) { return keys.erase(key); }
bool contains(int key) { return keys.contains(key); }
