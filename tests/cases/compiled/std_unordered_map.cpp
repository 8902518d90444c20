// A std::unordered_map under a lock.
// check: explore --ops 2,1 --model sc --spec immediate => bounded
// check: explore --ops 3,1 --model sc --spec immediate -- -DWRONG => violation use-after-free
#include <unordered_map>
#include <mutex>

struct N {
    int v;
};

static std::unordered_map<int, N*> m;
static std::mutex l;

void put(int k) {
    std::lock_guard g(l);
    auto& s = m[k];
    delete s;
    s = new N{k};
}

int get(int k) {
    std::unique_lock g(l);
    auto i = m.find(k);
    if (i == m.end()) return 0;
    N* n = i->second;
#ifdef WRONG
    g.unlock();
#endif
    return n->v;
}
