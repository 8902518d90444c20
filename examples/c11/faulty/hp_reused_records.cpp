// The record is given back with a relaxed store, so the clearing of its slot can land on the next user's hazard.
// check: conform --spec hp => violation use-after-free
struct Node {
    data_t data;
};

struct Record {
    std::atomic<bool> taken;
    std::atomic<Node*> hazard;
    Record* next;
};

std::atomic<Record*> Records;
thread_local Record* mine;
thread_local List<Node*> retired;

inline Record* take_record() {
    for (Record* cur = Records.load(std::memory_order_acquire); cur != null; cur = cur->next) {
        bool taken = false;
        if (cur->taken.compare_exchange_strong(taken, true, std::memory_order_acquire)) return cur;
    }
    Record* record = new Record();
    record->taken.store(true, std::memory_order_relaxed);
    Record* first = Records.load(std::memory_order_relaxed);
    do {
        record->next = first;
    } while (!Records.compare_exchange_weak(first, record, std::memory_order_release, std::memory_order_relaxed));
    return record;
}

void protect0(Node* ptr) {
    if (mine == null) mine = take_record();
    mine->hazard.store(ptr, std::memory_order_release);
    std::atomic_thread_fence(std::memory_order_seq_cst);
}

void unprotect0() {
    if (mine == null) return;
    mine->hazard.store(null, std::memory_order_release);
    mine->taken.store(false, std::memory_order_relaxed);
    mine = null;
}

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
