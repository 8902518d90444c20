// The DGLM queue, which retires the old head while Tail may still name it. The fault needs three threads.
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
    while (true) {
        Node* tail = Tail;
        protect0(tail);
        if (Tail != tail) continue;
        Node* next = tail->next;
        if (Tail != tail) continue;
        if (next != null) {
            CAS(Tail, tail, next);
        } else if (CAS(tail->next, null, node)) {
            CAS(Tail, tail, node);
            return;
        }
    }
}

data_t dequeue() {
    while (true) {
        Node* head = Head;
        protect0(head);
        if (Head != head) continue;
        Node* next = head->next;
        protect1(next);
        if (Head != head) continue;
        if (next == null) return EMPTY;
        data_t value = next->data;
        if (CAS(Head, head, next)) {
            retire(head);
            Node* tail = Tail;
            if (tail == head) CAS(Tail, tail, next);
            return value;
        }
    }
}
