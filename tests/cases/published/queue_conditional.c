// The Michael-Scott queue under conditional access: each use of a node is one step with a check of the tags.
// slow check: verify --spec tests/cases/specs/conditional-access.smr => proved
struct Node { data_t data; Node* next; };
Node* Head;
Node* Tail;

void init() { Head = Tail = new Node{0, null}; }

void enqueue(data_t value) {
    Node* node = new Node{value, null};
    for (;; untag_all()) {
        Node* tail;
        atomic { tail = Tail; tag(tail); }
        Node* next;
        choose { atomic { check(); next = tail->next; } } { continue; }
        if (next != null) {
            choose { atomic { check(); CAS(Tail, tail, next); } } {}
            continue;
        }
        bool done;
        choose { atomic { check(); done = CAS(tail->next, null, node); } } { continue; }
        if (!done) continue;
        choose { atomic { check(); CAS(Tail, tail, node); } } {}
        untag_all();
        return;
    }
}

data_t dequeue() {
    for (;; untag_all()) {
        Node* head;
        atomic { head = Head; tag(head); }
        Node* tail = Tail;
        Node* next;
        choose { atomic { check(); next = head->next; tag(next); } } { continue; }
        if (Head != head) continue;
        if (next == null) { untag_all(); return EMPTY; }
        if (head == tail) {
            choose { atomic { check(); CAS(Tail, tail, next); } } {}
            continue;
        }
        data_t value;
        bool done;
        choose { atomic { check(); value = next->data; done = CAS(Head, head, next); } } { continue; }
        if (!done) continue;
        untag_all();
        retire(head);
        return value;
    }
}
