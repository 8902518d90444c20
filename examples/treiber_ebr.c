// Treiber's stack with epochs.
// check: verify --spec ebr => proved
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
    leaveQ();
    Node* top;
    do {
        top = Top;
        node->next = top;
    } while (!CAS(Top, top, node));
    enterQ();
}

data_t pop() {
    data_t value = EMPTY;
    leaveQ();
    while (true) {
        Node* top = Top;
        if (top == null) break;
        Node* next = top->next;
        if (CAS(Top, top, next)) {
            retire(top);
            value = top->data;
            break;
        }
    }
    enterQ();
    return value;
}
