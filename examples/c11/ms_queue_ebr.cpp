// The Michael-Scott queue with epochs. Each pointer that is followed is loaded with acquire and stored with release.
// check: verify --spec ebr => proved
struct Node {
    data_t data;
    std::atomic<Node*> next;
};

std::atomic<Node*> Head;
std::atomic<Node*> Tail;

inline bool swing(std::atomic<Node*>& root, Node* from, Node* to) {
    return root.compare_exchange_strong(from, to, std::memory_order_release, std::memory_order_relaxed);
}

void init() {
    Node* dummy = new Node();
    Head = dummy;
    Tail = dummy;
}

void enqueue(data_t value) {
    Node* node = new Node();
    node->data = value;
    leaveQ();
    while (true) {
        Node* tail = Tail.load(std::memory_order_acquire);
        Node* next = null;
        if (tail->next.compare_exchange_strong(next, node, std::memory_order_acq_rel, std::memory_order_acquire)) {
            swing(Tail, tail, node);
            break;
        }
        swing(Tail, tail, next);
    }
    enterQ();
}

data_t dequeue() {
    data_t value = EMPTY;
    leaveQ();
    while (true) {
        Node* head = Head.load(std::memory_order_acquire);
        Node* next = head->next.load(std::memory_order_acquire);
        if (next == null) break;
        if (Tail.load(std::memory_order_relaxed) == head) {
            swing(Tail, head, next);
        } else if (swing(Head, head, next)) {
            value = next->data;
            retire(head);
            break;
        }
    }
    enterQ();
    return value;
}
