// The installed atomic<shared_ptr>, whose lock is a bit of its pointer.
// check: explore --ops 2,1 --model sc --spec immediate => bounded
// check: verify --model sc --spec immediate -- -DWRONG => violation use-after-free
#include <atomic>
#include <memory>

struct Cfg {
    int v;
};

static std::atomic<std::shared_ptr<Cfg>> cur;

void set(int v) { cur.store(std::make_shared<Cfg>(Cfg{v})); }

int get() {
#ifdef WRONG
    Cfg* c = cur.load().get();
#else
    auto c = cur.load();
#endif
    return c ? c->v : 0;
}
