// A read-mostly list under RCU. Writers share one lock; remove waits for the readers, then frees.
// check: verify --spec rcu => proved
struct Node {
    data_t key;
    Node* next;
};

Node* Head;
lock_t Writers;

void init() {
    Head = new Node();
}

bool contains(data_t key) {
    rcu_read_lock();
    Node* curr = Head->next;
    while (curr != null && curr->key != key) curr = curr->next;
    rcu_read_unlock();
    return curr != null;
}

void add(data_t key) {
    Node* node = new Node();
    node->key = key;
    lock(Writers);
    node->next = Head->next;
    Head->next = node;
    unlock(Writers);
}

bool remove(data_t key) {
    lock(Writers);
    Node* prev = Head;
    Node* curr = prev->next;
    while (curr != null && curr->key != key) {
        prev = curr;
        curr = curr->next;
    }
    if (curr != null) prev->next = curr->next;
    unlock(Writers);
    if (curr == null) return false;
    synchronize_rcu();
    free(curr);
    return true;
}
