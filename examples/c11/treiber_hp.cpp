// Treiber's stack with one hazard pointer. The push releases its node, and the validating load acquires it.
// check: verify --spec hp => proved
struct Node {
    data_t data;
    Node* next;
};

std::atomic<Node*> Top;

void push(data_t value) {
    Node* node = new Node();
    node->data = value;
    Node* top = Top.load(std::memory_order_relaxed);
    do {
        node->next = top;
    } while (!Top.compare_exchange_weak(top, node, std::memory_order_release, std::memory_order_relaxed));
}

data_t pop() {
    while (true) {
        Node* top = Top.load(std::memory_order_relaxed);
        if (top == null) return EMPTY;
        protect0(top);
        if (Top.load(std::memory_order_acquire) != top) continue;
        Node* expected = top;
        if (!Top.compare_exchange_weak(expected, top->next, std::memory_order_relaxed)) continue;
        data_t value = top->data;
        unprotect0();
        retire(top);
        return value;
    }
}
