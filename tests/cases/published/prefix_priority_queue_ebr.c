// The lowest level of Linden and Jonsson's priority queue. A mark on a link says that its target is deleted, and the
// deleted prefix is cut off in batches.
// slow check: verify --spec ebr => proved
struct Node { data_t key; Node* next; };
Node* Head;

void init() { Head = new Node{MIN_VAL}; }

void insert(data_t key) {
    Node* node = new Node{key};
    leaveQ();
    while (true) {
        Node* pred = Head;
        Node* next = pred->next;
        while (unmark(next) != null && (is_marked(next) || next->key < key)) {
            pred = unmark(next);
            next = pred->next;
        }
        node->next = next;
        if (CAS(pred->next, next, node)) break;
    }
    enterQ();
}

data_t delete_min() {
    leaveQ();
    Node* first = Head->next;
    Node* node = Head;
    while (true) {
        Node* next = node->next;
        if (unmark(next) == null) { enterQ(); return EMPTY; }
        if (is_marked(next)) node = unmark(next);
        else if (CAS(node->next, next, mark(next))) { node = next; break; }
    }
    data_t key = node->key;
    if (nondet() && is_marked(first) && CAS(Head->next, first, mark(node))) {
        for (Node* each = unmark(first); each != node;) {
            Node* next = unmark(each->next);
            retire(each);
            each = next;
        }
    }
    enterQ();
    return key;
}
