// A cell that is freed under each kind of lock. With WRONG, a reader or the writer goes without what it needs.
// check: verify --spec immediate -- -DSHARED_MUTEX => proved outright
// check: verify --spec immediate -- -DSHARED_MUTEX -DWRONG => violation use-after-free
// check: verify --spec immediate -- -DRECURSIVE => proved
// check: verify --spec immediate -- -DRECURSIVE -DWRONG => violation use-after-free
// check: verify --spec immediate -- -DCONDITION => proved
// check: verify --spec immediate -- -DCONDITION -DWRONG => violation null-dereference
#include <condition_variable>
#include <mutex>
#include <shared_mutex>

struct Node { int value; };
static Node* cell;

static void replace(Node* node) {
    delete cell;
    cell = node;
}

#if defined(SHARED_MUTEX)
static std::shared_mutex mutex;

int get() {
    std::shared_lock<std::shared_mutex> reader(mutex);
    return cell ? cell->value : 0;
}
void set() {
#ifdef WRONG
    std::shared_lock<std::shared_mutex> writer(mutex);
#else
    std::unique_lock<std::shared_mutex> writer(mutex);
#endif
    if (cell) cell->value = 0;
    replace(new Node{1});
}

#elif defined(RECURSIVE)
static std::recursive_mutex mutex;

// The fault lies behind the second lock, so it would be missed if that blocked.
int get() {
    std::unique_lock<std::recursive_mutex> outer(mutex);
    std::unique_lock<std::recursive_mutex> inner(mutex);
    Node* node = cell;
    inner.unlock();
#ifdef WRONG
    outer.unlock();
#endif
    return node ? node->value : 0;
}
void set() {
    std::lock_guard<std::recursive_mutex> writer(mutex);
    replace(new Node{1});
}

#else
static std::mutex mutex;
static std::condition_variable filled;

int take() {
    std::unique_lock<std::mutex> lock(mutex);
#ifdef WRONG
    if (!cell) filled.wait(lock);
#else
    filled.wait(lock, [] { return cell != nullptr; });
#endif
    const int value = cell->value;
    replace(nullptr);
    return value;
}
void put() {
    std::lock_guard<std::mutex> lock(mutex);
    replace(new Node{1});
    filled.notify_one();
}
#endif
