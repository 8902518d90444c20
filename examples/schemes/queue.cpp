// The Michael-Scott queue follows a second link, and validates it against its root.
// check: verify --spec he => proved
// check: verify --spec ibr => proved
// check: verify --spec examples/schemes/nbr.smr => proved
#include "scheme.h"

struct Node {
    data_t data;
    Node* next;
};

Node* Head;
Node* Tail;

void init() { Head = Tail = new Node{0, nullptr}; }

void enqueue(data_t value) {
    Operation operation;
    Node* node = new Node{value, nullptr};
    for (;; read_on()) {
        Node* tail = follow(0, Tail);
        Node* next = peek(tail->next);
        write_to(tail);
        if (next != nullptr) {
            CAS(Tail, tail, next);
        } else if (CAS(tail->next, nullptr, node)) {
            CAS(Tail, tail, node);
            return;
        }
    }
}

data_t dequeue() {
    Operation operation;
    for (;; read_on()) {
        Node* head = follow(0, Head);
        Node* tail = Tail;
        Node* next = follow(1, head->next);
        if (Head != head) continue;
        if (next == nullptr) return EMPTY;
        data_t value = peek(next->data);
        write_to(head);
        if (head == tail) {
            CAS(Tail, tail, next);
        } else if (CAS(Head, head, next)) {
            retire(head);
            return value;
        }
    }
}
