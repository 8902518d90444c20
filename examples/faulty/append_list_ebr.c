// append walks the list outside any section, although a remover may retire the nodes under it.
// check: verify --spec ebr => violation use-after-free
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
    Node* last = Head;
    while (!CAS(last->next, null, node)) last = last->next;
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
