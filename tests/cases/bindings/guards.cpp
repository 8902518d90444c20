// A cell under the guards of each C++ library. With WRONG, the reader uses its pointer after the guard has moved on.
// check: verify --model sc --spec he -- -DXENIUM=hazard_eras<> => proved hazard-slots
// check: verify --model sc --spec he -- -DXENIUM=hazard_eras<> -DWRONG => violation use-after-free
// check: verify --model sc --spec rcu -- -DXENIUM=stamp_it -DWRONG => violation use-after-free
// check: verify --model sc --spec qsbr -- -DXENIUM=quiescent_state_based => proved registration
// check: verify --model sc --spec hp -- -DCDS -DDETACHED => violation protocol
#include <atomic>
#include <utility>

#if defined(STANDARD)
#include <hazard_pointer>

struct Node : std::hazard_pointer_obj_base<Node> { int value = 0; };
static std::atomic<Node*> cell{new Node};

struct Guard {
    Node* load() { return hazard.protect(cell); }
    std::hazard_pointer hazard = std::make_hazard_pointer();
};
void set() { cell.exchange(new Node)->retire(); }

#elif defined(XENIUM)
#include <xenium/reclamation/hazard_eras.hpp>
#include <xenium/reclamation/hazard_pointer.hpp>
#include <xenium/reclamation/quiescent_state_based.hpp>
#include <xenium/reclamation/stamp_it.hpp>

using Scheme = xenium::reclamation::XENIUM;
struct Node : Scheme::enable_concurrent_ptr<Node> { int value = 0; };
using Cell = Scheme::concurrent_ptr<Node>;
static Cell cell{new Node};

struct Guard {
    Node* load() {
        guard.acquire(cell);
        return guard.get();
    }
    Cell::guard_ptr guard;
};
void set() {
    Cell::guard_ptr old = xenium::acquire_guard(cell);
    Cell::marked_ptr expected = old;
    Node* node = new Node;
    if (cell.compare_exchange_strong(expected, node)) old.reclaim();
    else delete node;
}

#else
#include <cds/gc/hp.h>

struct Node { int value = 0; };
static cds::gc::HP scheme;
static std::atomic<Node*> cell{new Node};

#ifndef DETACHED
void init_thread() { cds::threading::Manager::attachThread(); }
#endif

struct Guard {
    Node* load() { return guard.protect(cell); }
    cds::gc::HP::Guard guard;
};
void set() { cds::gc::HP::retire<std::default_delete<Node>>(cell.exchange(new Node)); }
#endif

// The guards change places in each round, so neither has a slot of its own.
int get(int rounds) {
    Guard newer, older;
    Node* node = newer.load();
    int sum = 0;
    for (; rounds > 0; --rounds) {
        std::swap(newer, older);
        Node* next = newer.load();
#ifdef WRONG
        newer = Guard();
        older = Guard();
#endif
        sum = node->value;
        node = next;
    }
    return sum;
}
