// A pool with two priorities: two of Treiber's stacks that share their code and one hazard pointer.
// check: verify --spec hp => proved
struct Node {
    data_t data;
    Node* next;
};

Node* Urgent;
Node* Normal;

inline void push(Node*& root, data_t value) {
    Node* node = new Node();
    node->data = value;
    Node* top;
    do {
        top = root;
        node->next = top;
    } while (!CAS(root, top, node));
}

inline data_t pop(Node*& root) {
    while (true) {
        Node* top = root;
        if (top == null) return EMPTY;
        protect0(top);
        if (root != top) continue;
        if (CAS(root, top, top->next)) {
            data_t value = top->data;
            unprotect0();
            retire(top);
            return value;
        }
    }
}

void submit(data_t value) {
    push(Normal, value);
}

void submit_urgent(data_t value) {
    push(Urgent, value);
}

data_t take() {
    data_t value = pop(Urgent);
    if (value == EMPTY) value = pop(Normal);
    return value;
}
