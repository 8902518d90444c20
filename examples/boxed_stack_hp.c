// Treiber's stack whose nodes each own a box. Only the pop that wins a node opens its box, so it frees the box at once.
// check: verify --spec hp => proved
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
        if (!CAS(Top, top, top->next)) continue;
        data_t value = box->value;
        free(box);
        unprotect0();
        retire(top);
        return value;
    }
}
