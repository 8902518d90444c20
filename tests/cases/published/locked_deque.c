// A doubly linked deque under one lock, as Java's LinkedBlockingDeque. Nodes are freed outside the lock.
// slow check: verify --spec immediate => proved
struct Node { data_t item; Node *prev, *next; };
Node *First, *Last;
lock_t Lock;

void push_front(data_t item) {
    Node* node = new Node{item};
    lock(Lock);
    node->next = First;
    if (First == null) Last = node;
    else First->prev = node;
    First = node;
    unlock(Lock);
}

void push_back(data_t item) {
    Node* node = new Node{item};
    lock(Lock);
    node->prev = Last;
    if (Last == null) First = node;
    else Last->next = node;
    Last = node;
    unlock(Lock);
}

inline data_t take(Node* node) {
    if (node != null) {
        if (node->prev == null) First = node->next;
        else node->prev->next = node->next;
        if (node->next == null) Last = node->prev;
        else node->next->prev = node->prev;
    }
    unlock(Lock);
    data_t item = node == null ? EMPTY : node->item;
    delete node;
    return item;
}

data_t pop_front() {
    lock(Lock);
    return take(First);
}

data_t pop_back() {
    lock(Lock);
    return take(Last);
}
