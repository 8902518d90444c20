// A list with lock-free append, with epochs. Removers share a lock, and leave the last node linked for the appenders.
// check: verify --spec ebr => proved
struct Node {
    data_t key;
    bool removed;
    Node* next;
};

Node* Head;
lock_t Removers;

void init() {
    Head = new Node();
}

void append(data_t key) {
    Node* node = new Node();
    node->key = key;
    leaveQ();
    Node* last = Head;
    while (!CAS(last->next, null, node)) last = last->next;
    enterQ();
}

bool contains(data_t key) {
    leaveQ();
    Node* curr = Head->next;
    while (curr != null && (curr->key != key || curr->removed)) curr = curr->next;
    enterQ();
    return curr != null;
}

void remove_all(data_t key) {
    lock(Removers);
    Node* prev = Head;
    Node* curr = prev->next;
    while (curr != null) {
        if (curr->key == key) curr->removed = true;
        Node* next = curr->next;
        if (curr->removed && next != null) {
            prev->next = next;
            retire(curr);
        } else {
            prev = curr;
        }
        curr = next;
    }
    unlock(Removers);
}
