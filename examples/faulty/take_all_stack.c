// drain reads a node's link after it has freed the node.
// check: verify --spec immediate => violation use-after-free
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
        free(chain);
        Node* next = chain->next;
        chain = next;
    }
    return oldest;
}
