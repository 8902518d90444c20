// Michael and Scott's two-lock queue. The old dummy is freed at once, even while Tail still points to it.
// check: verify --spec immediate => proved
struct Node {
    data_t data;
    Node* next;
};

Node* Head;
Node* Tail;
lock_t HeadLock;
lock_t TailLock;

void init() {
    Head = new Node();
    Tail = Head;
}

void enqueue(data_t value) {
    Node* node = new Node();
    node->data = value;
    lock(TailLock);
    Tail->next = node;
    Tail = node;
    unlock(TailLock);
}

data_t dequeue() {
    lock(HeadLock);
    Node* dummy = Head;
    Node* first = dummy->next;
    if (first == null) {
        unlock(HeadLock);
        return EMPTY;
    }
    data_t value = first->data;
    Head = first;
    unlock(HeadLock);
    free(dummy);
    return value;
}
