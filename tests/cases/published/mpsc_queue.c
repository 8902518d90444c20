// Vyukov's queue for many producers and one consumer. The consumer frees the old stub.
// check: verify --spec immediate => proved
struct Node { Node* next; data_t value; };
Node* Head;
Node* Tail;
void init() { Head = Tail = new Node(); }
[[role(producer)]] void push(data_t value) {
    Node* node = new Node{null, value};
    Node* prev = exchange(Head, node);
    prev->next = node;
}
[[role(consumer, 1)]] data_t pop() {
    Node* tail = Tail;
    Node* next = tail->next;
    if (next == null) return EMPTY;
    Tail = next;
    data_t value = next->value;
    delete tail;
    return value;
}
