// The optimistic list with epochs: search without locks, lock two nodes, then search again to see that they are linked.
// check: verify --spec ebr => proved
struct Node {
    data_t key;
    Node* next;
    lock_t lock;
};

Node* Head;

void init() {
    Node* last = new Node();
    last->key = MAX_VAL;
    Head = new Node();
    Head->key = MIN_VAL;
    Head->next = last;
}

inline bool still_linked(Node* prev, Node* curr) {
    Node* node = Head;
    while (node != prev && node->key < prev->key) node = node->next;
    return node == prev && prev->next == curr;
}

inline void locate(data_t key, Node*& prev, Node*& curr) {
    while (true) {
        prev = Head;
        curr = prev->next;
        while (curr->key < key) {
            prev = curr;
            curr = curr->next;
        }
        lock(prev->lock);
        lock(curr->lock);
        if (still_linked(prev, curr)) return;
        unlock(curr->lock);
        unlock(prev->lock);
    }
}

bool contains(data_t key) {
    Node *prev, *curr;
    leaveQ();
    locate(key, prev, curr);
    bool found = curr->key == key;
    unlock(curr->lock);
    unlock(prev->lock);
    enterQ();
    return found;
}

bool add(data_t key) {
    Node *prev, *curr;
    leaveQ();
    locate(key, prev, curr);
    bool absent = curr->key != key;
    if (absent) {
        Node* node = new Node();
        node->key = key;
        node->next = curr;
        prev->next = node;
    }
    unlock(curr->lock);
    unlock(prev->lock);
    enterQ();
    return absent;
}

bool remove(data_t key) {
    Node *prev, *curr;
    leaveQ();
    locate(key, prev, curr);
    bool found = curr->key == key;
    if (found) prev->next = curr->next;
    unlock(curr->lock);
    unlock(prev->lock);
    if (found) retire(curr);
    enterQ();
    return found;
}
