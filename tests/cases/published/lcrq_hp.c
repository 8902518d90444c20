// Morrison and Afek's LCRQ, with rings of two cells that close when they fill. Hazard pointers.
// check: verify --spec hp => proved
#define R 2
struct Ring { long head, tail; bool closed; data_t cells[R]; Ring* next; };
Ring *Head, *Tail;

void init() { Head = Tail = new Ring(); }

inline Ring* protect(Ring*& place) {
    while (true) {
        Ring* seen = place;
        protect0(seen);
        if (seen == place) return seen;
    }
}

inline bool put(Ring* ring, data_t value) {
    while (!ring->closed) {
        long ticket = fetch_add(ring->tail, 1);
        if (ticket - ring->head >= R) ring->closed = true;
        else if (CAS(ring->cells[ticket % R], 0, value)) return true;
    }
    return false;
}

inline data_t take(Ring* ring) {
    while (ring->head < ring->tail) {
        data_t value = exchange(ring->cells[fetch_add(ring->head, 1) % R], 0);
        if (value != 0) return value;
    }
    return EMPTY;
}

void enqueue(data_t value) {
    while (true) {
        Ring* ring = protect(Tail);
        Ring* next = ring->next;
        if (next != null) { CAS(Tail, ring, next); continue; }
        if (put(ring, value)) break;
        Ring* fresh = new Ring{0, 1};
        fresh->cells[0] = value;
        if (CAS(ring->next, null, fresh)) { CAS(Tail, ring, fresh); break; }
        delete fresh;
    }
    unprotect0();
}

data_t dequeue() {
    data_t value;
    while (true) {
        Ring* ring = protect(Head);
        value = take(ring);
        if (value != EMPTY) break;
        Ring* next = ring->next;
        if (next == null) break;
        value = take(ring);
        if (value != EMPTY) break;
        CAS(Tail, ring, next);
        if (CAS(Head, ring, next)) retire(ring);
    }
    unprotect0();
    return value;
}
