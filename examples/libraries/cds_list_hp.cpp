// libcds's Michael list under its hazard pointers (libcds-dev). Its search copies a pointer to a guard that a scan
// reads earlier, and then reuses the later one, so a scan can miss both.
// check: verify --model sc --spec hp-transfer => violation use-after-free
#include <cds/init.h>
#include <cds/container/michael_list_hp.h>

using Scheme = cds::gc::HP;

static Scheme scheme;
static cds::container::MichaelList<Scheme, int> keys;

void init_thread() { cds::threading::Manager::attachThread(); }

bool add(int key) { return keys.insert(key); }
bool erase(int key) { return keys.erase(key); }
bool contains(int key) { return keys.contains(key); }
