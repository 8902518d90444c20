// A stack that pops two nodes with one CAS.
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

data_t pop_pair() {
    data_t value = EMPTY;
    leaveQ();
    while (true) {
        Node* first = Top;
        if (first == null) break;
        Node* second = first->next;
        if (second == null) break;
        Node* rest = second->next;
        if (CAS(Top, first, rest)) {
            value = second->data;
            retire(first);
            retire(second);
            break;
        }
    }
    enterQ();
    return value;
}
