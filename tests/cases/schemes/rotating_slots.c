// Michael's set, whose three hazard slots take turns. A variable holds the number of each.
// check: verify --spec hp => proved
struct Node { data_t key; Node* next; };
Node* Head;

void init() { Head = new Node{0, null}; }

inline void protect(int slot, Node* node) {
    if (slot == 0) protect0(node); else if (slot == 1) protect1(node); else protect2(node);
}

inline bool find(data_t key, Node*& prev, Node*& curr) {
    int of_prev = 0, of_curr = 1, of_next = 2;
  restart:
    prev = Head;
    curr = prev->next;
    protect(of_curr, curr);
    if (prev->next != curr) goto restart;
    while (curr != null) {
        Node* seen = curr->next;
        Node* next = unmark(seen);
        protect(of_next, next);
        if (curr->next != seen || prev->next != curr) goto restart;
        int spare = of_curr;
        if (is_marked(seen)) {
            if (!CAS(prev->next, curr, next)) goto restart;
            retire(curr);
        } else {
            if (curr->key >= key) return curr->key == key;
            prev = curr;
            spare = of_prev;
            of_prev = of_curr;
        }
        curr = next;
        of_curr = of_next;
        of_next = spare;
    }
    return false;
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
