// A skip list of two levels with epochs. Searches take no lock; writers share one. Every node is on level 0.
// check: verify --spec ebr => proved
struct Node {
    data_t key;
    Node* next[2];
};

Node* Head;
lock_t Writers;

void init() {
    Head = new Node();
}

// Moves prev along one level to the last node before the key, and returns the node after it.
inline Node* advance(Node*& prev, int level, data_t key) {
    Node* curr = prev->next[level];
    while (curr != null && curr->key < key) {
        prev = curr;
        curr = curr->next[level];
    }
    return curr;
}

bool contains(data_t key) {
    leaveQ();
    Node* prev = Head;
    advance(prev, 1, key);
    Node* curr = advance(prev, 0, key);
    bool found = curr != null && curr->key == key;
    enterQ();
    return found;
}

bool add(data_t key) {
    lock(Writers);
    Node* upper = Head;
    Node* above = advance(upper, 1, key);
    Node* lower = upper;
    Node* curr = advance(lower, 0, key);
    bool absent = curr == null || curr->key != key;
    if (absent) {
        Node* node = new Node();
        node->key = key;
        node->next[0] = curr;
        lower->next[0] = node;
        if (nondet()) {
            node->next[1] = above;
            upper->next[1] = node;
        }
    }
    unlock(Writers);
    return absent;
}

bool remove(data_t key) {
    lock(Writers);
    Node* upper = Head;
    Node* above = advance(upper, 1, key);
    Node* lower = upper;
    Node* curr = advance(lower, 0, key);
    bool found = curr != null && curr->key == key;
    if (found) {
        if (above == curr) upper->next[1] = curr->next[1];
        lower->next[0] = curr->next[0];
    }
    unlock(Writers);
    if (found) retire(curr);
    return found;
}
