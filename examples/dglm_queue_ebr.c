// The DGLM queue with epochs.
// check: verify --spec ebr => proved
struct Node {
    data_t data;
    Node* next;
};

shared:
    Node* Head;
    Node* Tail;

void init() {
    Head = new Node();
    Head->next = null;
    Tail = Head;
}

void enqueue(data_t value) {
    Node* node = new Node();
    node->data = value;
    node->next = null;
    leaveQ();
    while (true) {
        Node* tail = Tail;
        Node* next = tail->next;
        if (next != null) {
            CAS(Tail, tail, next);
        } else if (CAS(tail->next, null, node)) {
            CAS(Tail, tail, node);
            break;
        }
    }
    enterQ();
}

data_t dequeue() {
    data_t value = EMPTY;
    leaveQ();
    while (true) {
        Node* head = Head;
        Node* next = head->next;
        if (next == null) break;
        if (CAS(Head, head, next)) {
            Node* tail = Tail;
            if (tail == head) CAS(Tail, tail, next);
            value = next->data;
            retire(head);
            break;
        }
    }
    enterQ();
    return value;
}
