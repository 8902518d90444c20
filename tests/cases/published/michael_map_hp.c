// Michael's hash table with hazard pointers.
// slow check: verify --spec hp-transfer => proved
#define BUCKETS 2
struct Node { data_t key; Node* next; };
struct Position { Node** prev; Node *curr, *next; };
Node* Table[BUCKETS];

inline bool find(data_t key, Position& p) {
retry:
    p.prev = &Table[key % BUCKETS];
    p.curr = *p.prev;
    protect1(p.curr);
    if (*p.prev != p.curr) goto retry;
    while (p.curr != null) {
        Node* next = p.curr->next;
        p.next = unmark(next);
        protect0(p.next);
        if (p.curr->next != next) goto retry;
        data_t there = p.curr->key;
        if (*p.prev != p.curr) goto retry;
        if (!is_marked(next)) {
            if (there >= key) return there == key;
            p.prev = &p.curr->next;
            protect2(p.curr);
        } else if (CAS(*p.prev, p.curr, p.next)) {
            retire(p.curr);
        } else {
            goto retry;
        }
        p.curr = p.next;
        protect1(p.curr);
    }
    return false;
}

bool contains(data_t key) { Position p; return find(key, p); }

bool add(data_t key) {
    Position p;
    Node* node = new Node{key};
    while (!find(key, p)) {
        node->next = p.curr;
        if (CAS(*p.prev, p.curr, node)) return true;
    }
    delete node;
    return false;
}

bool remove(data_t key) {
    Position p;
    while (find(key, p)) {
        if (!CAS(p.curr->next, p.next, mark(p.next))) continue;
        if (CAS(*p.prev, p.curr, p.next)) retire(p.curr);
        return true;
    }
    return false;
}
