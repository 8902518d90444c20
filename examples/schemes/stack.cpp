// Treiber's stack follows one link, from its root.
// check: verify --spec he => proved
// check: verify --spec examples/schemes/nbr.smr => proved
#include "scheme.h"

struct Node {
    data_t data;
    Node* next;
};

Node* Top;

void push(data_t value) {
    Node* node = new Node{value, nullptr};
    do node->next = Top;
    while (!CAS(Top, node->next, node));
}

data_t pop() {
    Operation operation;
    for (;; read_on()) {
        Node* top = follow(0, Top);
        if (top == nullptr) return EMPTY;
        Node* next = peek(top->next);
        write_to(top);
        if (!CAS(Top, top, next)) continue;
        data_t value = top->data;
        retire(top);
        return value;
    }
}
