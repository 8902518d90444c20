// Shalev and Shavit's split-ordered list with two buckets, whose dummy nodes are made on demand.
// check: verify --spec ebr => proved
struct Node { data_t key; bool dummy; Node* next; };
Node* Buckets[2];
void init() { Buckets[0] = new Node{MIN_VAL, true}; }
inline bool find(Node* head, data_t key, Node*& prev, Node*& curr) {
retry:
    prev = head;
    curr = unmark(prev->next);
    while (curr != null) {
        Node* next = curr->next;
        if (is_marked(next)) {
            if (!CAS(prev->next, curr, unmark(next))) goto retry;
            retire(curr);
            curr = unmark(next);
            continue;
        }
        if (curr->key >= key) return curr->key == key;
        prev = curr;
        curr = next;
    }
    return false;
}
inline Node* bucket(data_t key) {
    if (key < 4) return Buckets[0];
    Node* head = Buckets[1];
    if (head != null) return head;
    Node* dummy = new Node{3, true};
    Node *prev, *curr;
    while (true) {
        if (find(Buckets[0], 3, prev, curr)) { delete dummy; if (!curr->dummy) return Buckets[0]; dummy = curr; break; }
        dummy->next = curr;
        if (CAS(prev->next, curr, dummy)) break;
    }
    Buckets[1] = dummy;
    return dummy;
}
bool add(data_t key) {
    leaveQ();
    Node* head = bucket(key);
    Node* node = new Node{key, false};
    Node *prev, *curr;
    while (true) {
        if (find(head, key, prev, curr)) { delete node; enterQ(); return false; }
        node->next = curr;
        if (CAS(prev->next, curr, node)) { enterQ(); return true; }
    }
}
bool remove(data_t key) {
    leaveQ();
    Node* head = bucket(key);
    Node *prev, *curr;
    while (true) {
        if (!find(head, key, prev, curr) || curr->dummy) { enterQ(); return false; }
        Node* next = unmark(curr->next);
        if (!CAS(curr->next, next, mark(next))) continue;
        if (CAS(prev->next, curr, next)) retire(curr);
        enterQ();
        return true;
    }
}
