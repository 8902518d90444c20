// A tree in which a leaf's numbers lie where an inner node has its links.
// check: explore --ops 2,1 --model sc --spec rcu => bounded
// check: explore --ops 3,1 --model sc --spec rcu -- -DWRONG => violation use-after-free
#include <atomic>
#include <mutex>
#include <rcu>

struct Base {
    bool leaf;
    int key;
};

struct Leaf : Base {
    int a, b;
};

struct Inner : Base {
    std::atomic<Base*> l, r;
};

static std::atomic<Base*> root{new Leaf{{true, 0}, 0, 0}};
static std::mutex m;

void put(int k) {
    std::lock_guard g(m);
    auto* p = &root;
    Base* c;
    while (!(c = p->load())->leaf) p = k < c->key ? &static_cast<Inner*>(c)->l : &static_cast<Inner*>(c)->r;
    Leaf* n = new Leaf{{true, k}, k, 1};
    if (c->key == k) {
        p->store(n);
#ifdef WRONG
        delete static_cast<Leaf*>(c);
#else
        std::rcu_retire(static_cast<Leaf*>(c));
#endif
    } else
        p->store(k < c->key ? new Inner{{false, c->key}, n, c} : new Inner{{false, k}, c, n});
}

int get(int k) {
    std::scoped_lock g(std::rcu_default_domain());
    Base* c = root;
    while (!c->leaf) c = k < c->key ? static_cast<Inner*>(c)->l.load() : static_cast<Inner*>(c)->r.load();
    return static_cast<Leaf*>(c)->b;
}
