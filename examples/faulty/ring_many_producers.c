// enqueue marks its slot as filled before it has stored the value.
// check: explore --spec gc --linearizable queue => violation not-linearizable
data_t Slots[2];
bool Filled[2];
int Head;
int Tail;

bool enqueue(data_t value) {
    int tail;
    do {
        tail = Tail;
        if (tail - Head >= 2) return false;
    } while (!CAS(Tail, tail, tail + 1));
    Filled[tail % 2] = true;
    Slots[tail % 2] = value;
    return true;
}

[[role(consumer, 1)]]
data_t dequeue() {
    int head = Head;
    if (head == Tail) return EMPTY;
    while (!Filled[head % 2]) continue;
    data_t value = Slots[head % 2];
    Filled[head % 2] = false;
    Head = head + 1;
    return value;
}
