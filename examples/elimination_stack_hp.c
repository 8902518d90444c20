// An elimination stack: a push that meets contention offers its node in a slot, where a pop may take it.
// check: verify --spec hp => proved
struct Node {
    data_t data;
    Node* next;
};

Node* Top;
Node* Slot;

// Slot 1 keeps the address from coming back as another thread's offer, which the second CAS would withdraw.
inline bool hand_over(Node* node) {
    protect1(node);
    bool taken = CAS(Slot, null, node) && !CAS(Slot, node, null);
    unprotect1();
    return taken;
}

void push(data_t value) {
    Node* node = new Node();
    node->data = value;
    while (true) {
        Node* top = Top;
        node->next = top;
        if (CAS(Top, top, node) || hand_over(node)) return;
    }
}

inline data_t take_offer() {
    Node* offer = Slot;
    if (offer == null) return EMPTY;
    if (!CAS(Slot, offer, null)) return EMPTY;
    data_t value = offer->data;
    retire(offer);
    return value;
}

data_t pop() {
    while (true) {
        data_t value = take_offer();
        if (value != EMPTY) return value;
        Node* top = Top;
        if (top == null) return EMPTY;
        protect0(top);
        if (Top != top) continue;
        if (CAS(Top, top, top->next)) {
            value = top->data;
            unprotect0();
            retire(top);
            return value;
        }
    }
}
