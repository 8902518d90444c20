// A lock-free inbox. A consumer takes the whole chain in one step, so it needs no scheme to free the nodes.
// check: verify --spec immediate => proved
struct Node {
    data_t data;
    Node* next;
};

Node* Top;

void post(data_t value) {
    Node* node = new Node();
    node->data = value;
    Node* top;
    do {
        top = Top;
        node->next = top;
    } while (!CAS(Top, top, node));
}

data_t drain() {
    Node* chain;
    atomic {
        chain = Top;
        Top = null;
    }
    data_t oldest = EMPTY;
    while (chain != null) {
        oldest = chain->data;
        Node* next = chain->next;
        free(chain);
        chain = next;
    }
    return oldest;
}
