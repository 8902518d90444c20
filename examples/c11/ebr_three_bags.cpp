// Epochs with three bags. A section begins with a fence, and a retire reads the epoch after one.
// check: conform --spec ebr => proved
struct Node {
    data_t data;
};

struct Record {
    std::atomic<bool> active;
    std::atomic<int> epoch;
    Record* next;
};

std::atomic<Record*> Records;
std::atomic<int> Epoch;
thread_local Record* mine;
thread_local List<Node*> bag0;
thread_local List<Node*> bag1;
thread_local List<Node*> bag2;

void init_thread() {
    mine = new Record();
    Record* first = Records.load(std::memory_order_relaxed);
    do {
        mine->next = first;
    } while (!Records.compare_exchange_weak(first, mine, std::memory_order_acq_rel, std::memory_order_relaxed));
}

inline void try_advance(int epoch) {
    for (Record* cur = Records.load(std::memory_order_acquire); cur != null; cur = cur->next) {
        if (cur->active.load(std::memory_order_acquire) && cur->epoch.load(std::memory_order_acquire) != epoch) return;
    }
    Epoch.compare_exchange_strong(epoch, (epoch + 1) % 3, std::memory_order_acq_rel, std::memory_order_relaxed);
}

inline void empty(List<Node*>& bag) {
    for (Node* ptr : bag) delete ptr;
    bag.clear();
}

void leaveQ() {
    int epoch;
    mine->active.store(true, std::memory_order_release);
    do {
        epoch = Epoch.load(std::memory_order_acquire);
        mine->epoch.store(epoch, std::memory_order_release);
        std::atomic_thread_fence(std::memory_order_seq_cst);
    } while (Epoch.load(std::memory_order_acquire) != epoch);
    int oldest = (Epoch.load(std::memory_order_acquire) + 1) % 3;
    if (oldest == 0) empty(bag0);
    if (oldest == 1) empty(bag1);
    if (oldest == 2) empty(bag2);
    if (nondet()) try_advance(epoch);
}

void enterQ() { mine->active.store(false, std::memory_order_release); }

void retire(Node* ptr) {
    std::atomic_thread_fence(std::memory_order_seq_cst);
    int epoch = Epoch.load(std::memory_order_relaxed);
    if (epoch == 0) bag0.add(ptr);
    if (epoch == 1) bag1.add(ptr);
    if (epoch == 2) bag2.add(ptr);
}
