// Treiber's stack with one hazard pointer.
// check: verify --spec hp => proved
struct Node {
    data_t data;
    Node* next;
};

Node* Top;

void init() {
    Top = null;
}

void push(data_t value) {
    Node* node = new Node();
    node->data = value;
    while (true) {
        Node* top = Top;
        protect0(top);
        if (Top != top) continue;
        node->next = top;
        if (CAS(Top, top, node)) break;
    }
    unprotect0();
}

data_t pop() {
    while (true) {
        Node* top = Top;
        if (top == null) return EMPTY;
        protect0(top);
        if (Top != top) continue;
        Node* next = top->next;
        if (CAS(Top, top, next)) {
            data_t value = top->data;
            unprotect0();
            retire(top);
            return value;
        }
    }
}
