// Vyukov's unbounded queue for one producer and one consumer: the producer reuses or frees the nodes that the consumer has passed.
// check: verify --spec immediate => proved
struct Node { data_t value; Node* next; };
Node *Tail, *Head, *First, *TailCopy;
lock_t Producer, Consumer;

void init() { Tail = Head = First = TailCopy = new Node(); }

inline Node* spare() {
    if (First == TailCopy) TailCopy = Tail;
    if (First == TailCopy) return null;
    Node* node = First;
    First = node->next;
    return node;
}

void enqueue(data_t value) {
    std::lock_guard<lock_t> guard(Producer);
    Node* node = spare();
    if (node == null) node = new Node();
    node->next = null;
    node->value = value;
    Head->next = node;
    Head = node;
}

void trim() {
    std::lock_guard<lock_t> guard(Producer);
    Node* node = spare();
    if (node != null) delete node;
}

data_t dequeue() {
    std::lock_guard<lock_t> guard(Consumer);
    Node* next = Tail->next;
    if (next == null) return EMPTY;
    data_t value = next->value;
    Tail = next;
    return value;
}
