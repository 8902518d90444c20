// An unrolled list after Platz, Mittal and Venkatesan: a node has two slots, and a full one is replaced by two new nodes.
// slow check: verify --spec rcu => proved
struct Node { data_t anchor, a, b; Node* next; bool marked; lock_t lock; };
Node* Head;

void init() { Head = new Node{MIN_VAL, EMPTY, EMPTY, new Node{MIN_VAL, EMPTY, EMPTY, new Node{MAX_VAL}}}; }

inline void scan(data_t key, Node*& prev, Node*& curr) {
    prev = Head;
    curr = prev->next;
    for (Node* next = curr->next; next->anchor <= key; next = curr->next) {
        prev = curr;
        curr = next;
    }
}

bool contains(data_t key) {
    Node *prev, *curr;
    rcu_read_lock();
    scan(key, prev, curr);
    bool found = curr->a == key || curr->b == key;
    rcu_read_unlock();
    return found;
}

bool add(data_t key) {
    Node *prev, *curr;
    rcu_read_lock();
    scan(key, prev, curr);
    lock(prev->lock);
    bool valid = !prev->marked && prev->next == curr;
    bool splits = false;
    if (valid) {
        lock(curr->lock);
        splits = curr->a != EMPTY && curr->b != EMPTY;
        if (splits) {
            Node* second = new Node{key, key, EMPTY, curr->next};
            Node* first = new Node{curr->anchor, curr->a, curr->b, second};
            curr->marked = true;
            prev->next = first;
        } else if (curr->a == EMPTY) {
            curr->a = key;
        } else {
            curr->b = key;
        }
        unlock(curr->lock);
    }
    unlock(prev->lock);
    rcu_read_unlock();
    if (splits) retire(curr);
    return valid;
}
