// dequeue reads the value after it has unlocked, when its node may be another dequeue's dummy.
// check: verify --spec immediate => violation use-after-free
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
    Head = first;
    unlock(HeadLock);
    data_t value = first->data;
    free(dummy);
    return value;
}
