// Michael's lock-free set with epochs, and a contains that walks over removed nodes.
// check: verify --spec ebr => proved
struct Node {
    data_t key;
    Node* next;
};

Node* Head;

void init() {
    Head = new Node();
    Head->next = null;
}

inline bool find(data_t key, Node*& prev, Node*& curr) {
retry:
    prev = Head;
    curr = prev->next;
    while (curr != null) {
        Node* next = curr->next;
        if (is_marked(next)) {
            if (!CAS(prev->next, curr, unmark(next))) goto retry;
            retire(curr);
        } else {
            if (curr->key >= key) return curr->key == key;
            prev = curr;
        }
        curr = unmark(next);
    }
    return false;
}

bool contains(data_t key) {
    leaveQ();
    Node* curr = Head->next;
    while (curr != null && curr->key < key) curr = unmark(curr->next);
    bool found = curr != null && curr->key == key && !is_marked(curr->next);
    enterQ();
    return found;
}

bool add(data_t key) {
    Node *prev, *curr;
    Node* node = new Node();
    node->key = key;
    bool added = false;
    leaveQ();
    while (!added && !find(key, prev, curr)) {
        node->next = curr;
        added = CAS(prev->next, curr, node);
    }
    enterQ();
    if (!added) free(node);
    return added;
}

bool remove(data_t key) {
    Node *prev, *curr;
    bool removed = false;
    leaveQ();
    while (!removed && find(key, prev, curr)) {
        Node* next = unmark(curr->next);
        removed = CAS(curr->next, next, mark(next));
        if (removed && CAS(prev->next, curr, next)) retire(curr);
    }
    enterQ();
    return removed;
}
