// A ring buffer for many producers and one consumer. A producer claims a position, then fills its slot; the consumer
// waits for a slot that is claimed and not yet filled.
// check: verify --spec gc => proved
// check: explore --spec gc --threads 3 --ops 2 --linearizable queue => bounded
// check: explore --spec gc --threads 3 --progress deadlock => bounded
// check: explore --spec gc --progress lock-free => violation not-lock-free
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
    Slots[tail % 2] = value;
    Filled[tail % 2] = true;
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
