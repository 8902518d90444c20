// The Michael-Scott queue, with its head and tail in a struct on the heap.
struct Cell { data_t value; Cell* next; };
struct Queue { Cell* head; Cell* tail; };
Queue* Q;

void init() {
    Q = new Queue();
    Q->head = Q->tail = new Cell();
}

void put(data_t value) {
    Cell* cell = new Cell();
    cell->value = value;
    leaveQ();
    for (;;) {
        Cell* last = Q->tail;
        Cell* next = last->next;
        if (next != null) {
            CAS(Q->tail, last, next);
        } else if (CAS(last->next, null, cell)) {
            CAS(Q->tail, last, cell);
            break;
        }
    }
    enterQ();
}

data_t take() {
    data_t value = EMPTY;
    leaveQ();
    for (;;) {
        Cell* first = Q->head;
        Cell* last = Q->tail;
        Cell* next = first->next;
        if (next == null) break;
        if (first == last) {
            CAS(Q->tail, last, next);
        } else if (CAS(Q->head, first, next)) {
            value = next->value;
            retire(first);
            break;
        }
    }
    enterQ();
    return value;
}
