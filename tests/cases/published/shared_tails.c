// A persistent stack: readers keep a version alive by its count, and versions share their tails.
// check: verify --spec immediate => proved
struct Node { data_t data; int refs; Node* next; };
std::mutex Lock;
Node* Top;

inline Node* snapshot() {
    std::lock_guard<std::mutex> guard(Lock);
    Node* top = Top;
    if (top != null) fetch_add(top->refs, 1);
    return top;
}

inline void release(Node* node) {
    while (node != null && fetch_sub(node->refs, 1) == 1) {
        Node* next = node->next;
        delete node;
        node = next;
    }
}

void push(data_t value) {
    Node* node = new Node{value, 1, null};
    std::lock_guard<std::mutex> guard(Lock);
    node->next = Top;
    Top = node;
}

void pop() {
    Lock.lock();
    Node* top = Top;
    if (top != null) {
        Node* next = top->next;
        if (next != null) fetch_add(next->refs, 1);
        Top = next;
    }
    Lock.unlock();
    release(top);
}

data_t second() {
    Node* version = snapshot();
    data_t value = version != null && version->next != null ? version->next->data : EMPTY;
    release(version);
    return value;
}
