// check: verify --spec examples/tutorial/pins.smr => proved
// Treiber's stack on the scheme of pins.smr.
struct Node {
    data_t data;
    Node* next;
};

Node* Top;

void init_thread() { attach(); }

void push(data_t value) {
    Node* node = new Node();
    node->data = value;
    Node* top;
    do {
        top = Top;
        node->next = top;
    } while (!CAS(Top, top, node));
}

data_t pop() {
    while (true) {
        Node* top = Top;
        if (top == null) return EMPTY;
        pin(top);
        bool taken = Top == top && CAS(Top, top, top->next);
        unpin(top);
        if (taken) {
            data_t value = top->data;
            retire(top);
            return value;
        }
    }
}
