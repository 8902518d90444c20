// The stack over a free list, cured by tags: each change counts up, so a CAS fails on a node that has come back.
// check: explore --spec immediate --linearizable stack => bounded
// check: explore --spec immediate --progress wait-free => violation not-wait-free
struct Node {
    data_t data;
    Node* next;
};

struct Tagged {
    Node* node;
    int tag;
};

Tagged Top;
Tagged Spare;

inline void put(Tagged& list, Node* node) {
    while (true) {
        Tagged first = list;
        node->next = first.node;
        if (CAS(list, first, {node, first.tag + 1})) return;
    }
}

inline Node* take(Tagged& list) {
    while (true) {
        Tagged first = list;
        if (first.node == null) return null;
        if (CAS(list, first, {first.node->next, first.tag + 1})) return first.node;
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
