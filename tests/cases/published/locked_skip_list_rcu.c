// A skip list of two levels with one writer at a time and readers that take no lock, as in LevelDB, with removal.
// slow check: verify --spec rcu => proved
struct Node { data_t key; bool tall; Node *low, *high; };
Node* Head;
lock_t Writer;

void init() { Head = new Node{MIN_VAL, true}; }

inline Node* find(data_t key, Node*& upper, Node*& lower) {
    upper = Head;
    for (Node* next = upper->high; next != null && next->key < key; next = upper->high) upper = next;
    lower = upper;
    Node* next = lower->low;
    while (next != null && next->key < key) {
        lower = next;
        next = lower->low;
    }
    return next;
}

bool contains(data_t key) {
    Node *upper, *lower;
    rcu_read_lock();
    Node* node = find(key, upper, lower);
    bool found = node != null && node->key == key;
    rcu_read_unlock();
    return found;
}

void add(data_t key, bool tall) {
    Node *upper, *lower;
    lock(Writer);
    Node* next = find(key, upper, lower);
    if (next == null || next->key != key) {
        Node* node = new Node{key, tall, next};
        if (tall) node->high = upper->high;
        lower->low = node;
        if (tall) upper->high = node;
    }
    unlock(Writer);
}

void remove(data_t key) {
    Node *upper, *lower;
    lock(Writer);
    Node* node = find(key, upper, lower);
    bool found = node != null && node->key == key;
    if (found && upper->high == node) upper->high = node->high;
    if (found) lower->low = node->low;
    unlock(Writer);
    if (found) retire(node);
}
