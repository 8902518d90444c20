// Correia and Ramalhete's FAAArrayQueue, a list of segments, in which Head never passes Tail. Hazard pointers.
// Slip: a dequeue lets Head pass Tail.
// check: verify --spec hp => violation
#define SLOTS 2
#define TAKEN -2
struct Segment {
    int deqidx, enqidx;
    data_t items[SLOTS];
    Segment* next;
};
Segment *Head, *Tail;

void init() { Head = Tail = new Segment(); }

inline Segment* protect(Segment*& place) {
    while (true) {
        Segment* seen = place;
        protect0(seen);
        if (seen == place) return seen;
    }
}

void enqueue(data_t item) {
    while (true) {
        Segment* tail = protect(Tail);
        int index = fetch_add(tail->enqidx, 1);
        if (index < SLOTS) {
            if (CAS(tail->items[index], 0, item)) break;
            continue;
        }
        if (tail != Tail) continue;
        Segment* next = tail->next;
        if (next != null) {
            CAS(Tail, tail, next);
            continue;
        }
        Segment* fresh = new Segment();
        fresh->enqidx = 1;
        fresh->items[0] = item;
        if (CAS(tail->next, null, fresh)) {
            CAS(Tail, tail, fresh);
            break;
        }
        delete fresh;
    }
    unprotect0();
}

data_t dequeue() {
    while (true) {
        Segment* head = protect(Head);
        if (head->deqidx >= head->enqidx && head->next == null) break;
        int index = fetch_add(head->deqidx, 1);
        if (index >= SLOTS) {
            Segment* next = head->next;
            if (next == null) break;
            if (CAS(Head, head, next)) retire(head);
            continue;
        }
        data_t item = exchange(head->items[index], TAKEN);
        if (item == 0) continue;
        unprotect0();
        return item;
    }
    unprotect0();
    return EMPTY;
}
