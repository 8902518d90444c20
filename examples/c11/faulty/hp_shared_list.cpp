// The reclaimer has no fence between taking the list and its scan, so it can read slots as they were before.
// check: conform --spec hp => violation use-after-free
struct Node {
    data_t data;
    Node* next_retired;
};

struct Record {
    std::atomic<Node*> hazard;
    Record* next;
};

std::atomic<Record*> Records;
std::atomic<Node*> Retired;
thread_local Record* mine;

void init_thread() {
    mine = new Record();
    Record* first = Records.load(std::memory_order_relaxed);
    do {
        mine->next = first;
    } while (!Records.compare_exchange_weak(first, mine, std::memory_order_acq_rel, std::memory_order_relaxed));
}

void protect0(Node* ptr) {
    mine->hazard.store(ptr, std::memory_order_release);
    std::atomic_thread_fence(std::memory_order_seq_cst);
}

void unprotect0() { mine->hazard.store(null, std::memory_order_release); }

inline void push_retired(Node* node) {
    Node* first = Retired.load(std::memory_order_relaxed);
    do {
        node->next_retired = first;
    } while (!Retired.compare_exchange_weak(first, node, std::memory_order_release, std::memory_order_relaxed));
}

void retire(Node* ptr) { push_retired(ptr); }

void reclaim() {
    Node* batch = Retired.exchange(null, std::memory_order_acquire);
    List<Node*> hazards;
    for (Record* cur = Records.load(std::memory_order_acquire); cur != null; cur = cur->next) {
        hazards.add(cur->hazard.load(std::memory_order_acquire));
    }
    while (batch != null) {
        Node* node = batch;
        batch = node->next_retired;
        if (hazards.contains(node)) {
            push_retired(node);
        } else {
            delete node;
        }
    }
}
