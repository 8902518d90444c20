// Treiber's stack whose push protects nothing: it compares a pointer that may dangle, and never follows it.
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
    Node* top;
    do {
        top = Top;
        node->next = top;
    } while (!CAS(Top, top, node));
}

inline Node* protected_top() {
    Node* seen = Top;
    while (true) {
        protect0(seen);
        Node* again = Top;
        if (again == seen) return again;
        seen = again;
    }
}

data_t pop() {
    while (true) {
        Node* top = protected_top();
        if (top == null) return EMPTY;
        if (CAS(Top, top, top->next)) {
            retire(top);
            data_t value = top->data;
            unprotect0();
            return value;
        }
    }
}
