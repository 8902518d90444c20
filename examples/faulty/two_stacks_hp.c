// pop checks only that the stack is not empty after it has announced its hazard pointer.
// check: verify --spec hp => violation use-after-free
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
        if (root == null) continue;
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
