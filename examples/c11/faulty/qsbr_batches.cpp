// No fence follows a thread's registration, so it can read a node while a scan still misses its record.
// check: conform --spec qsbr => violation use-after-free
struct Node {
    data_t data;
};

struct Record {
    std::atomic<int> seen;
    Record* next;
};

std::atomic<Record*> Records;
std::atomic<int> Clock;
thread_local Record* mine;
thread_local List<Node*> open;
thread_local List<Node*> closed;
thread_local int closed_at;

void init_thread() {
    mine = new Record();
    Record* first = Records.load(std::memory_order_relaxed);
    do {
        mine->next = first;
    } while (!Records.compare_exchange_weak(first, mine, std::memory_order_acq_rel, std::memory_order_relaxed));
}

void retire(Node* ptr) { open.add(ptr); }

void quiescent() {
    mine->seen.store(Clock.load(std::memory_order_acquire), std::memory_order_release);
    for (Record* cur = Records.load(std::memory_order_acquire); cur != null; cur = cur->next) {
        if (cur->seen.load(std::memory_order_acquire) < closed_at) return;
    }
    for (Node* node : closed) delete node;
    closed = open;
    open.clear();
    closed_at = Clock.fetch_add(1, std::memory_order_release) + 1;
    std::atomic_thread_fence(std::memory_order_seq_cst);
}
