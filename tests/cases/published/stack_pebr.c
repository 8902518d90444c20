// Treiber's stack under PEBR: the top is shielded, and then the thread checks that it has not been ejected.
// check: verify --spec tests/cases/specs/pebr.smr => proved
struct Node { data_t data; Node* next; };
Node* Top;

void push(data_t value) {
    Node* node = new Node{value};
    Node* top;
    do node->next = top = Top;
    while (!CAS(Top, top, node));
}

data_t pop() {
    for (;; unpin()) {
        pin();
        Node* top = Top;
        if (top == null) { unpin(); return EMPTY; }
        shield(top);
        choose { still_pinned(); } { continue; }
        if (!CAS(Top, top, top->next)) continue;
        data_t value = top->data;
        unpin();
        retire(top);
        return value;
    }
}
