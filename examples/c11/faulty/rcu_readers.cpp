// The wait does not begin with a fence, so it can look at the readers before the unlinking is visible to them.
// check: conform --spec rcu => violation use-after-free
struct Node {
    data_t data;
};

struct Reader {
    std::atomic<bool> inside;
    std::atomic<int> sections;  // How many it has finished.
    Reader* next;
};

std::atomic<Reader*> Readers;
thread_local Reader* mine;
thread_local int depth;
thread_local List<Node*> retired;

void init_thread() {
    mine = new Reader();
    Reader* first = Readers.load(std::memory_order_relaxed);
    do {
        mine->next = first;
    } while (!Readers.compare_exchange_weak(first, mine, std::memory_order_acq_rel, std::memory_order_relaxed));
}

void rcu_read_lock() {
    if (depth == 0) {
        mine->inside.store(true, std::memory_order_release);
        std::atomic_thread_fence(std::memory_order_seq_cst);
    }
    depth = depth + 1;
}

void rcu_read_unlock() {
    depth = depth - 1;
    if (depth > 0) return;
    mine->sections.store(mine->sections.load(std::memory_order_relaxed) + 1, std::memory_order_release);
    mine->inside.store(false, std::memory_order_release);
}

void synchronize_rcu() {
    for (Reader* cur = Readers.load(std::memory_order_acquire); cur != null; cur = cur->next) {
        int sections = cur->sections.load(std::memory_order_acquire);
        while (cur->inside.load(std::memory_order_acquire) &&
               cur->sections.load(std::memory_order_acquire) == sections) {}
    }
    for (Node* node : retired) delete node;
    retired.clear();
}

void retire(Node* ptr) { retired.add(ptr); }
