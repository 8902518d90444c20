// Zhang, Zhao, Yang, Liu and Spear's unordered list: each update enlists a node at the head, and walks on to settle it.
// slow check: verify --spec ebr => proved
enum State { INS, REM, DAT, INV };
struct Node { data_t key; int state; Node* next; };
Node* Head;

inline void enlist(Node* node) {
    Node* first;
    do {
        first = Head;
        node->next = first;
    } while (!CAS(Head, first, node));
}

inline void kill(Node* node) {
    node->state = INV;
    Node* next = node->next;
    while (!is_marked(next) && !CAS(node->next, next, mark(next))) next = node->next;
}

// The next valid node with the key. It unlinks the invalid ones on its way.
inline Node* find(Node* pred, data_t key) {
    Node* curr = unmark(pred->next);
    while (curr != null) {
        Node* next = curr->next;
        if (is_marked(next)) {
            if (CAS(pred->next, curr, unmark(next))) retire(curr);
        } else if (curr->key == key && curr->state != INV) {
            break;
        } else {
            pred = curr;
        }
        curr = unmark(next);
    }
    return curr;
}

bool add(data_t key) {
    Node* node = new Node{key, INS};
    leaveQ();
    enlist(node);
    Node* other = find(node, key);
    bool added = other == null || other->state == REM;
    if (!added || !CAS(node->state, INS, DAT)) kill(node);
    enterQ();
    return added;
}

bool remove(data_t key) {
    Node* node = new Node{key, REM};
    leaveQ();
    enlist(node);
    Node* other = find(node, key);
    bool removed = other != null && other->state != REM;
    if (removed && !CAS(other->state, INS, REM)) kill(other);
    kill(node);
    enterQ();
    return removed;
}

bool contains(data_t key) {
    leaveQ();
    Node* curr = Head;
    while (curr != null && (curr->key != key || curr->state == INV)) curr = unmark(curr->next);
    bool found = curr != null && curr->state != REM;
    enterQ();
    return found;
}
