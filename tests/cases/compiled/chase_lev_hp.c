// The Chase-Lev work-stealing deque, whose circular buffer doubles and is then retired. Hazard pointers.
// check: explore --spec hp --ops 2,2 => bounded
struct Buffer { long size; data_t* slots; };
Buffer* Array;
long Top, Bottom;

inline Buffer* make_buffer(long size) {
    Buffer* a = new Buffer;
    a->size = size;
    a->slots = new data_t[size];
    return a;
}

void init() { Array = make_buffer(2); }

[[role(owner, 1)]] void push(data_t value) {
    long b = Bottom, t = Top;
    Buffer* a = Array;
    if (b - t >= a->size - 1) {
        Buffer* bigger = make_buffer(2 * a->size);
        for (long i = t; i < b; i++) bigger->slots[i % bigger->size] = a->slots[i % a->size];
        Array = bigger;
        retire(a);
        a = bigger;
    }
    a->slots[b % a->size] = value;
    Bottom = b + 1;
}

[[role(owner, 1)]] data_t pop() {
    long b = Bottom - 1;
    Buffer* a = Array;
    Bottom = b;
    long t = Top;
    if (b < t) {
        Bottom = t;
        return EMPTY;
    }
    data_t value = a->slots[b % a->size];
    if (t < b) return value;
    bool won = CAS(Top, t, t + 1);
    Bottom = t + 1;
    return won ? value : EMPTY;
}

[[role(thief)]] data_t steal() {
    long t = Top, b = Bottom;
    if (b <= t) return EMPTY;
    Buffer* a;
    do {
        a = Array;
        protect0(a);
    } while (a != Array);
    data_t value = a->slots[t % a->size];
    unprotect0();
    return CAS(Top, t, t + 1) ? value : EMPTY;
}
