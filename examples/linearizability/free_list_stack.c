// Treiber's stack over a free list. Nothing is ever freed, so no run faults, but a node can leave the stack and come
// back between a pop's reads and its CAS: ABA.
// check: explore --spec immediate --threads 2 --ops 2 => bounded
// check: explore --spec immediate --linearizable stack => violation not-linearizable
struct Node {
    data_t data;
    Node* next;
};

Node* Top;
Node* Spare;

inline void put(Node*& list, Node* node) {
    Node* first;
    do {
        first = list;
        node->next = first;
    } while (!CAS(list, first, node));
}

inline Node* take(Node*& list) {
    while (true) {
        Node* first = list;
        if (first == null) return null;
        if (CAS(list, first, first->next)) return first;
    }
}

void push(data_t value) {
    Node* node = take(Spare);
    if (node == null) node = new Node();
    node->data = value;
    put(Top, node);
}

data_t pop() {
    Node* node = take(Top);
    if (node == null) return EMPTY;
    data_t value = node->data;
    put(Spare, node);
    return value;
}
