// The Michael-Scott queue under a neutralisation that frees first, and stops the reader at its next check.
// check: verify --spec tests/cases/specs/nbr-checked.smr => proved
struct Node { data_t data; Node* next; };
Node* Head;
Node* Tail;

void init() { Head = Tail = new Node{0, null}; }

void enqueue(data_t value) {
    Node* node = new Node{value, null};
    while (true) {
        begin_read();
        Node* tail = Tail;
        Node* next;
        choose { atomic { alive(); next = tail->next; } } { continue; }
        reserve(tail);
        choose { end_read(); } { continue; }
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
        begin_read();
        Node* head = Head;
        Node* tail = Tail;
        Node* next;
        choose { atomic { alive(); next = head->next; } } { continue; }
        if (next == null) return EMPTY;
        data_t value;
        choose { atomic { alive(); value = next->data; } } { continue; }
        reserve(head);
        choose { end_read(); } { continue; }
        if (head == tail) {
            CAS(Tail, tail, next);
        } else if (CAS(Head, head, next)) {
            retire(head);
            return value;
        }
    }
}
