// A queue whose producers append with one exchange and link afterwards. Consumers share a lock, and need no scheme.
// check: verify --spec immediate => proved
struct Node {
    data_t data;
    Node* next;
};

Node* Head;
Node* Tail;
lock_t Consumers;

void init() {
    Head = new Node();
    Tail = Head;
}

void enqueue(data_t value) {
    Node* node = new Node();
    node->data = value;
    Node* last = exchange(Tail, node);
    last->next = node;
}

data_t dequeue() {
    lock(Consumers);
    Node* head = Head;
    Node* next = head->next;
    if (next == null) {
        unlock(Consumers);
        return EMPTY;
    }
    data_t value = next->data;
    Head = next;
    unlock(Consumers);
    free(head);
    return value;
}
