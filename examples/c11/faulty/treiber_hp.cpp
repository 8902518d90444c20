// The validating load is relaxed. The node at that address may be a newer one than the first load saw.
// check: verify --spec hp => violation data-race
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
        if (Top.load(std::memory_order_relaxed) != top) continue;
        Node* expected = top;
        if (!Top.compare_exchange_weak(expected, top->next, std::memory_order_relaxed)) continue;
        data_t value = top->data;
        unprotect0();
        retire(top);
        return value;
    }
}
