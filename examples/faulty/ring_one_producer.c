// The index wraps one step too late.
// check: verify --spec gc => violation out-of-bounds
data_t Slots[3];
int Head;
int Tail;

inline int after(int index) {
    if (index + 1 > 3) return 0;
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
