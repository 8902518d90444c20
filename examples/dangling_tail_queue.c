// A queue under one lock. Tail dangles while the queue is empty, and is not followed then.
// check: verify --spec immediate => proved
struct Node {
    data_t data;
    Node* next;
};

Node* Head;
Node* Tail;
lock_t Lock;

void enqueue(data_t value) {
    Node* node = new Node();
    node->data = value;
    lock(Lock);
    if (Head == null) {
        Head = node;
    } else {
        Tail->next = node;
    }
    Tail = node;
    unlock(Lock);
}

data_t dequeue() {
    lock(Lock);
    Node* first = Head;
    if (first != null) Head = first->next;
    unlock(Lock);
    if (first == null) return EMPTY;
    data_t value = first->data;
    free(first);
    return value;
}
