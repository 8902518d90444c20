// A circular doubly linked list under RCU. Readers go forward only; writers share one lock and use both links.
// check: verify --spec rcu => proved
struct Node {
    data_t key;
    Node* next;
    Node* prev;
};

Node* Head;
lock_t Writers;

void init() {
    Head = new Node();
    Head->next = Head;
    Head->prev = Head;
}

inline Node* find(data_t key) {
    Node* curr = Head->next;
    while (curr != Head && curr->key != key) curr = curr->next;
    return curr;
}

bool contains(data_t key) {
    rcu_read_lock();
    bool found = find(key) != Head;
    rcu_read_unlock();
    return found;
}

void append(data_t key) {
    Node* node = new Node();
    node->key = key;
    lock(Writers);
    Node* last = Head->prev;
    node->next = Head;
    node->prev = last;
    last->next = node;
    Head->prev = node;
    unlock(Writers);
}

bool remove(data_t key) {
    lock(Writers);
    Node* node = find(key);
    if (node == Head) {
        unlock(Writers);
        return false;
    }
    Node* before = node->prev;
    Node* after = node->next;
    after->prev = before;
    before->next = after;
    unlock(Writers);
    synchronize_rcu();
    free(node);
    return true;
}
