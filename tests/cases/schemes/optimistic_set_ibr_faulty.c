// check: verify --spec ibr => violation use-after-free
// A set whose contains walks over removed nodes, which interval-based reclamation does not allow.
struct Node { data_t data; Node* next; };

Node* Head;

void init() { Head = new Node(); }

inline bool find(data_t key, Node*& prev, Node*& curr) {
retry:
    prev = Head;
    curr = acquire(prev->next);
    while (curr != null) {
        Node* next = acquire(curr->next);
        if (is_marked(next)) {
            if (!CAS(prev->next, curr, unmark(next))) goto retry;
            retire(curr);
        } else {
            if (curr->data >= key) return curr->data == key;
            prev = curr;
        }
        curr = unmark(next);
    }
    return false;
}

bool contains(data_t key) {
    leaveQ();
    Node* curr = acquire(Head->next);
    while (curr != null && curr->data < key) curr = unmark(acquire(curr->next));
    bool found = curr != null && curr->data == key && !is_marked(curr->next);
    enterQ();
    return found;
}

bool add(data_t key) {
    leaveQ();
    Node *prev, *curr;
    Node* node = new Node();
    node->data = key;
    bool added = false;
    while (!added && !find(key, prev, curr)) {
        node->next = curr;
        added = CAS(prev->next, curr, node);
    }
    enterQ();
    if (!added) retire(node);
    return added;
}

bool remove(data_t key) {
    leaveQ();
    Node *prev, *curr;
    bool removed = false;
    while (!removed && find(key, prev, curr)) {
        Node* next = unmark(acquire(curr->next));
        removed = CAS(curr->next, next, mark(next));
        if (removed && CAS(prev->next, curr, next)) retire(curr);
    }
    enterQ();
    return removed;
}
