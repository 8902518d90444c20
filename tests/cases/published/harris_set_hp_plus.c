// Harris's set under HP++, with four hazard slots that take turns.
// slow check: verify --spec examples/schemes/hp_plus.smr => proved
struct Node { data_t key; Node* next; bool invalid; };
Node* Head;

void init() { Head = new Node{0, null, false}; }

inline Node* follow(int slot, Node* from) {
    while (true) {
        Node* seen = from->next;
        Node* node = unmark(seen);
        if (slot == 0) protect0(node); else if (slot == 1) protect1(node); else if (slot == 2) protect2(node); else protect3(node);
        if (from->next == seen) return seen;
    }
}

inline bool find(data_t key, Node*& prev, Node*& curr) {
  restart:
    int at_prev = 0, at_first = 0, at_curr = 0;
    prev = Head;
    Node* first = follow(0, prev);
    curr = first;
    while (curr != null) {
        int spare = 0;
        if (spare == at_prev || spare == at_first || spare == at_curr) spare = 1;
        if (spare == at_prev || spare == at_first || spare == at_curr) spare = 2;
        if (spare == at_prev || spare == at_first || spare == at_curr) spare = 3;
        Node* next = follow(spare, curr);
        if (curr->invalid) goto restart;
        if (!is_marked(next)) {
            if (curr->key >= key) break;
            prev = curr;
            first = next;
            at_prev = at_curr;
            at_first = spare;
        }
        curr = unmark(next);
        at_curr = spare;
    }
    if (first == curr) return curr != null && curr->key == key;
    frontier(curr);
    bool done = CAS(prev->next, first, curr);
    for (Node* node = first; done && node != curr; node = unmark(node->next)) node->invalid = true;
    release();
    while (done && first != curr) {
        Node* after = unmark(first->next);
        retire(first);
        first = after;
    }
    goto restart;
}

bool add(data_t key) {
    Node *prev, *curr;
    while (!find(key, prev, curr)) {
        Node* node = new Node{key, curr, false};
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
