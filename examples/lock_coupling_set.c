// A sorted set with hand-over-hand locking. Removed nodes are freed at once.
// check: verify --spec immediate => proved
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

inline void locate(data_t key, Node*& prev, Node*& curr) {
    prev = Head;
    lock(prev->lock);
    curr = prev->next;
    lock(curr->lock);
    while (curr->key < key) {
        unlock(prev->lock);
        prev = curr;
        curr = curr->next;
        lock(curr->lock);
    }
}

bool search(data_t key) {
    Node *prev, *curr;
    locate(key, prev, curr);
    bool found = curr->key == key;
    unlock(prev->lock);
    unlock(curr->lock);
    return found;
}

bool add(data_t key) {
    Node *prev, *curr;
    locate(key, prev, curr);
    bool absent = curr->key != key;
    if (absent) {
        Node* node = new Node();
        node->key = key;
        node->next = curr;
        prev->next = node;
    }
    unlock(prev->lock);
    unlock(curr->lock);
    return absent;
}

bool remove(data_t key) {
    Node *prev, *curr;
    locate(key, prev, curr);
    bool found = curr->key == key;
    if (found) prev->next = curr->next;
    unlock(prev->lock);
    unlock(curr->lock);
    if (found) free(curr);
    return found;
}
