// Lamport's ring buffer for one producer and one consumer. One slot stays unused, to tell full from empty.
// check: verify --spec gc => proved
// check: explore --spec gc --ops 4 --linearizable queue => bounded
// check: explore --spec gc --progress wait-free => bounded
// check: explore --spec gc --ops 4 --memory tso => bounded
data_t Slots[3];
int Head;
int Tail;

inline int after(int index) {
    if (index + 1 >= 3) return 0;
    return index + 1;
}

[[role(producer, 1)]]
bool enqueue(data_t value) {
    int tail = Tail;
    if (after(tail) == Head) return false;
    Slots[tail] = value;
    Tail = after(tail);
    return true;
}

[[role(consumer, 1)]]
data_t dequeue() {
    int head = Head;
    if (head == Tail) return EMPTY;
    data_t value = Slots[head];
    Head = after(head);
    return value;
}
