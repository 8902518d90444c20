// No fence follows the slot's store, so the caller's validating load can pass it.
// check: conform --spec hp => violation use-after-free
struct Node {
    data_t data;
};

struct Record {
    std::atomic<Node*> hazard;
    Record* next;
};

std::atomic<Record*> Records;
thread_local Record* mine;
thread_local List<Node*> retired;

void init_thread() {
    mine = new Record();
    Record* first = Records.load(std::memory_order_relaxed);
    do {
        mine->next = first;
    } while (!Records.compare_exchange_weak(first, mine, std::memory_order_acq_rel, std::memory_order_relaxed));
}

void protect0(Node* ptr) {
    mine->hazard.store(ptr, std::memory_order_release);
}

void unprotect0() { mine->hazard.store(null, std::memory_order_release); }

void retire(Node* ptr) {
    retired.add(ptr);
    std::atomic_thread_fence(std::memory_order_seq_cst);
    List<Node*> hazards;
    for (Record* cur = Records.load(std::memory_order_acquire); cur != null; cur = cur->next) {
        hazards.add(cur->hazard.load(std::memory_order_acquire));
    }
    for (Node* node : retired) {
        if (hazards.contains(node)) continue;
        retired.remove(node);
        delete node;
    }
}
