// Michael's set, whose two hazard slots take turns by a number.
// check: verify --spec hp => proved
struct Node { data_t key; Node* next; };
Node* Head;

void init() { Head = new Node{0, null}; }

inline bool find(data_t key, Node*& prev, Node*& curr) {
    int slot = 0;
    prev = Head;
    while (true) {
        curr = prev->next;
        if (is_marked(curr)) { prev = Head; continue; }
        if (curr == null) return false;
        if (slot == 0) protect0(curr); else protect1(curr);
        if (prev->next != curr) continue;
        Node* next = curr->next;
        if (is_marked(next)) {
            if (CAS(prev->next, curr, unmark(next))) retire(curr);
            continue;
        }
        if (curr->key >= key) return curr->key == key;
        prev = curr;
        slot = 1 - slot;
    }
}

bool add(data_t key) {
    Node *prev, *curr;
    while (!find(key, prev, curr)) {
        Node* node = new Node{key, curr};
        if (CAS(prev->next, curr, node)) return true;
        delete node;
    }
    return false;
}

bool remove(data_t key) {
    Node *prev, *curr;
    while (find(key, prev, curr)) {
        Node* next = unmark(curr->next);
        if (CAS(curr->next, next, mark(next))) return true;
    }
    return false;
}
