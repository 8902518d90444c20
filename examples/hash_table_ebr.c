// Michael's lock-free hash table with epochs: an array of buckets, each a sorted list behind its own sentinel.
// check: verify --spec ebr => proved
struct Node {
    data_t key;
    Node* next;
};

Node* Buckets[2];

void init() {
    for (int i = 0; i < 2; i++) Buckets[i] = new Node();
}

inline bool find(data_t key, Node*& prev, Node*& curr) {
retry:
    prev = Buckets[key % 2];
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
    Node* curr = Buckets[key % 2]->next;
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
