// Michael's lock-free set with hazard pointers. A mark on a node's next pointer says that the node is removed.
// Stepping forward hands curr's protection from slot 0 to slot 1, which only hp-transfer guarantees.
// check: verify --spec hp-transfer => proved
struct Node {
    data_t key;
    Node* next;
};

Node* Head;

void init() {
    Head = new Node();
    Head->next = null;
}

inline bool find(data_t key, Node*& prev, Node*& curr, Node*& next) {
retry:
    prev = Head;
    curr = prev->next;
    while (true) {
        if (curr == null) return false;
        protect0(curr);
        if (prev->next != curr) goto retry;
        next = curr->next;
        if (is_marked(next)) {
            if (!CAS(prev->next, curr, unmark(next))) goto retry;
            retire(curr);
            curr = unmark(next);
        } else {
            data_t seen = curr->key;
            if (seen >= key) return seen == key;
            prev = curr;
            protect1(prev);
            curr = next;
        }
    }
}

bool contains(data_t key) {
    Node *prev, *curr, *next;
    return find(key, prev, curr, next);
}

bool add(data_t key) {
    Node *prev, *curr, *next;
    Node* node = new Node();
    node->key = key;
    while (true) {
        if (find(key, prev, curr, next)) {
            free(node);
            return false;
        }
        node->next = curr;
        if (CAS(prev->next, curr, node)) return true;
    }
}

bool remove(data_t key) {
    Node *prev, *curr, *next;
    while (true) {
        if (!find(key, prev, curr, next)) return false;
        if (!CAS(curr->next, next, mark(next))) continue;
        if (CAS(prev->next, curr, next)) retire(curr);
        return true;
    }
}
