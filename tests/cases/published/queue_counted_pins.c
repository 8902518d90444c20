// The Michael-Scott queue with pins that count, as in MySQL's LF_PINS and in page caches.
// check: verify --spec tests/cases/specs/counted-pins.smr => proved
struct Node { data_t data; Node* next; };
Node* Head;
Node* Tail;

void init() { Head = Tail = new Node{0, null}; }

void enqueue(data_t value) {
    Node* node = new Node{value, null};
    for (bool done = false; !done;) {
        Node* tail = Tail;
        acquire_pin(tail);
        if (Tail == tail) {
            Node* next = tail->next;
            if (next != null) CAS(Tail, tail, next);
            else if ((done = CAS(tail->next, null, node))) CAS(Tail, tail, node);
        }
        release_pin(tail);
    }
}

data_t dequeue() {
    while (true) {
        Node* head = Head;
        acquire_pin(head);
        if (Head != head) { release_pin(head); continue; }
        Node* tail = Tail;
        Node* next = head->next;
        if (next == null) { release_pin(head); return EMPTY; }
        acquire_pin(next);
        bool done = false;
        data_t value;
        if (Head == head) {
            value = next->data;
            if (head == tail) CAS(Tail, tail, next); else done = CAS(Head, head, next);
        }
        release_pin(next);
        release_pin(head);
        if (done) { retire(head); return value; }
    }
}
