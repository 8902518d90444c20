// pop opens the box before it has won the node. The hazard pointer covers the node alone.
// check: verify --spec hp => violation use-after-free
struct Box {
    data_t value;
};

struct Node {
    Box* box;
    Node* next;
};

Node* Top;

void push(data_t value) {
    Node* node = new Node();
    node->box = new Box();
    node->box->value = value;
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
        protect0(top);
        if (Top != top) continue;
        Box* box = top->box;
        data_t value = box->value;
        if (!CAS(Top, top, top->next)) continue;
        free(box);
        unprotect0();
        retire(top);
        return value;
    }
}
