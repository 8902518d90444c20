// The removal is a relaxed store. It publishes the next node to a reader that has not seen that node's insertion.
// check: verify --spec ebr => violation data-race
struct Node {
    data_t key;
    std::atomic<Node*> next;
};

Node* Head;
std::mutex Writers;

void init() { Head = new Node(); }

// The last node before the key. The lock orders these loads after every store.
inline Node* find(data_t key) {
    Node* prev = Head;
    while (true) {
        Node* curr = prev->next.load(std::memory_order_relaxed);
        if (curr == null || curr->key >= key) return prev;
        prev = curr;
    }
}

bool contains(data_t key) {
    leaveQ();
    Node* curr = Head->next.load(std::memory_order_acquire);
    while (curr != null && curr->key < key) curr = curr->next.load(std::memory_order_acquire);
    bool found = curr != null && curr->key == key;
    enterQ();
    return found;
}

bool add(data_t key) {
    std::lock_guard<std::mutex> guard(Writers);
    Node* prev = find(key);
    Node* curr = prev->next.load(std::memory_order_relaxed);
    if (curr != null && curr->key == key) return false;
    Node* node = new Node();
    node->key = key;
    node->next.store(curr, std::memory_order_relaxed);
    prev->next.store(node, std::memory_order_release);
    return true;
}

bool remove(data_t key) {
    std::lock_guard<std::mutex> guard(Writers);
    Node* prev = find(key);
    Node* curr = prev->next.load(std::memory_order_relaxed);
    if (curr == null || curr->key != key) return false;
    prev->next.store(curr->next.load(std::memory_order_relaxed), std::memory_order_relaxed);
    retire(curr);
    return true;
}
