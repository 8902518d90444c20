// Heller et al.'s lazy list with hazard pointers: a traversal starts over when it stands on a removed node.
// check: verify --spec hp => proved
struct Node { data_t key; Node* next; bool removed; lock_t lock; };
Node* Head;

void init() { Head = new Node{MIN_VAL, new Node{MAX_VAL}}; }

inline void walk(data_t key, Node*& prev, Node*& curr) {
retry:
    prev = Head;
    while (true) {
        curr = prev->next;
        protect0(curr);
        if (prev->next != curr || prev->removed) goto retry;
        if (curr->key >= key) return;
        prev = curr;
        protect1(prev);
        if (prev->removed) goto retry;
    }
}

inline void locate(data_t key, Node*& prev, Node*& curr) {
    while (true) {
        walk(key, prev, curr);
        lock(prev->lock);
        lock(curr->lock);
        if (!prev->removed && !curr->removed && prev->next == curr) return;
        unlock(curr->lock);
        unlock(prev->lock);
    }
}

bool contains(data_t key) {
    Node *prev, *curr;
    walk(key, prev, curr);
    return curr->key == key && !curr->removed;
}

bool add(data_t key) {
    Node *prev, *curr;
    locate(key, prev, curr);
    bool absent = curr->key != key;
    if (absent) prev->next = new Node{key, curr};
    unlock(curr->lock);
    unlock(prev->lock);
    return absent;
}

bool remove(data_t key) {
    Node *prev, *curr;
    locate(key, prev, curr);
    bool found = curr->key == key;
    if (found) {
        curr->removed = true;
        prev->next = curr->next;
    }
    unlock(curr->lock);
    unlock(prev->lock);
    if (found) retire(curr);
    return found;
}
