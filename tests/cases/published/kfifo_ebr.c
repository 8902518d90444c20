// Kirsch, Lippautz and Payer's k-FIFO queue: a list of segments with two slots each, which hold boxed items.
// slow check: verify --spec ebr => proved
#define K 2
struct Item { data_t value; };
struct Segment { bool deleted; Item* slots[K]; Segment* next; };
Segment *Head, *Tail;

void init() { Head = Tail = new Segment(); }

inline void advance_tail(Segment* tail) {
    Segment* next = tail->next;
    if (next != null) { CAS(Tail, tail, next); return; }
    Segment* fresh = new Segment();
    if (CAS(tail->next, null, fresh)) CAS(Tail, tail, fresh);
    else delete fresh;
}

void enqueue(data_t value) {
    Item* item = new Item{value};
    leaveQ();
    while (true) {
        Segment* tail = Tail;
        int i = 0;
        while (i < K && tail->slots[i] != null) i++;
        if (i == K) { advance_tail(tail); continue; }
        if (!CAS(tail->slots[i], null, item)) continue;
        if (!tail->deleted || !CAS(tail->slots[i], item, null)) break;
    }
    enterQ();
}

data_t dequeue() {
    data_t value = EMPTY;
    leaveQ();
    while (true) {
        Segment* head = Head;
        Item* item = null;
        int i = 0;
        while (i < K && (item = head->slots[i]) == null) i++;
        if (item != null) {
            if (!CAS(head->slots[i], item, null)) continue;
            value = item->value;
            retire(item);
            break;
        }
        Segment* next = head->next;
        if (next == null) break;
        CAS(Tail, head, next);
        head->deleted = true;
        if (CAS(Head, head, next)) retire(head);
    }
    enterQ();
    return value;
}
