// A std::list under a lock.
// check: explore --ops 2,1 --model sc --spec immediate => bounded
// check: explore --ops 3,1 --model sc --spec immediate -- -DWRONG => violation use-after-free
#include <list>
#include <mutex>

struct N {
    int v;
};

static std::list<N*> l;
static std::mutex m;

void put(int k) {
    std::lock_guard g(m);
    l.push_back(new N{k});
}

int take() {
    std::unique_lock g(m);
    if (l.empty()) return 0;
    N* n = l.front();
#ifdef WRONG
    g.unlock();
    g.lock();
    if (!l.empty())
#endif
        l.pop_front();
    g.unlock();
    int v = n->v;
    delete n;
    return v;
}
