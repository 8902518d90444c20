// A lazy list under HP-RCU: the walk is in a section, and the two nodes that it ends at are shielded before it closes.
// check: verify --spec tests/cases/specs/hp-rcu.smr => proved
struct Node { data_t key; bool removed; std::mutex lock; Node* next; };
Node* Head;

void init() { Head = new Node(); Head->next = new Node(); Head->next->key = MAX_VAL; }

inline void locate(data_t key, Node*& pred, Node*& curr) {
    while (true) {
        shield0(null);
        shield1(null);
        enter_section();
        pred = Head;
        curr = pred->next;
        while (curr->key < key) { pred = curr; curr = curr->next; }
        shield0(pred);
        shield1(curr);
        leave_section();
        pred->lock.lock();
        curr->lock.lock();
        if (!pred->removed && !curr->removed && pred->next == curr) return;
        curr->lock.unlock();
        pred->lock.unlock();
    }
}

void add(data_t key) {
    Node *pred, *curr;
    locate(key, pred, curr);
    if (curr->key != key) {
        Node* node = new Node();
        node->key = key;
        node->next = curr;
        pred->next = node;
    }
    curr->lock.unlock();
    pred->lock.unlock();
}

void remove(data_t key) {
    Node *pred, *curr;
    locate(key, pred, curr);
    bool found = curr->key == key;
    if (found) {
        curr->removed = true;
        pred->next = curr->next;
    }
    curr->lock.unlock();
    pred->lock.unlock();
    if (found) retire(curr);
}
