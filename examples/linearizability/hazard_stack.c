// The stack over a free list, cured by hazard pointers: a node goes to the free list only when no thread has announced
// it, so it cannot come back under a CAS. The hazard pointers are written out, since a scheme would free the node.
// check: explore --spec immediate --linearizable stack --ops 3,2 => bounded
struct Node {
    data_t data;
    Node* next;
};

struct Record {
    Node* hazard;
    Record* next;
};

Node* Top;
Node* Spare;
Record* Records;
thread_local Record* mine;
thread_local List<Node*> waiting;

void init_thread() {
    mine = new Record();
    atomic {
        mine->next = Records;
        Records = mine;
    }
}

inline void put(Node*& list, Node* node) {
    Node* first;
    do {
        first = list;
        node->next = first;
    } while (!CAS(list, first, node));
}

inline Node* take(Node*& list) {
    Node* first;
    do {
        first = list;
        mine->hazard = first;
    } while (first != null && (list != first || !CAS(list, first, first->next)));
    mine->hazard = null;
    return first;
}

inline bool announced(Node* node) {
    Record* record = Records;
    while (record != null && record->hazard != node) record = record->next;
    return record != null;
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
    waiting.add(node);
    for (Node* old : waiting) {
        if (announced(old)) continue;
        waiting.remove(old);
        put(Spare, old);
    }
    return value;
}
