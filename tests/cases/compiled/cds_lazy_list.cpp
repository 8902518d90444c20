// libcds's lazy list, whose head and tail lie within the list.
// check: explore --ops 2,1 --model sc --spec rcu => bounded
#include <cds/init.h>
#include <cds/urcu/general_buffered.h>
#include <cds/container/lazy_list_rcu.h>
namespace cc = cds::container;
using G = cds::urcu::gc<cds::urcu::general_buffered<>>;

struct lt : cc::lazy_list::traits {
    typedef std::less<int> less;
};

using T = cc::LazyList<G, int, lt>;
static T* q;

void init() {
    cds::Initialize();
    new G();
    q = new T();
}

void init_thread() { cds::threading::Manager::attachThread(); }

bool add(int k) { return q->insert(k); }

bool del(int k) { return q->erase(k); }

bool has(int k) { return q->contains(k); }
