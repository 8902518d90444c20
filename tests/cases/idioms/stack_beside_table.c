// A stack beside a table of roots. Its pushes take no lock, so they may compare a top that has been freed.
struct Node {
    data_t key;
    Node* next;
};
Node* Spare[2];
Node* Top;
lock_t Popping;

void init() { Spare[0] = new Node(); }

void push(data_t key) {
    Node* node = new Node();
    node->key = key;
    do node->next = Top;
    while (!CAS(Top, node->next, node));
}

data_t pop() {
    lock(Popping);
    Node* top = Top;
    bool taken = top != null && CAS(Top, top, top->next);
    unlock(Popping);
    if (!taken) return EMPTY;
    data_t key = top->key;
    delete top;
    return key;
}
