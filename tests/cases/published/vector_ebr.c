// Dechev's lock-free vector: a descriptor with a pending write, which every thread helps to complete.
// check: verify --spec ebr => proved
#define N 3
struct Write { int index; data_t old, value; bool done; };
struct Descriptor { int size; Write* pending; };
Descriptor* Current;
data_t Cells[N];
void init() { Current = new Descriptor(); }
inline void complete(Write* w) {
    if (w != null && !w->done) { CAS(Cells[w->index], w->old, w->value); w->done = true; }
}
inline bool install(Descriptor* seen, Descriptor* next) {
    if (!CAS(Current, seen, next)) return false;
    if (seen->pending != null) retire(seen->pending);
    retire(seen);
    return true;
}
void push_back(data_t value) {
    leaveQ();
    while (true) {
        Descriptor* seen = Current;
        complete(seen->pending);
        int size = seen->size;
        if (size == N) break;
        Write* w = new Write{size, Cells[size], value};
        Descriptor* next = new Descriptor{size + 1, w};
        if (install(seen, next)) { complete(w); break; }
        delete w;
        delete next;
    }
    enterQ();
}
data_t pop_back() {
    data_t value = EMPTY;
    leaveQ();
    while (true) {
        Descriptor* seen = Current;
        complete(seen->pending);
        int size = seen->size;
        if (size == 0) break;
        value = Cells[size - 1];
        Descriptor* next = new Descriptor{size - 1};
        if (install(seen, next)) break;
        delete next;
    }
    enterQ();
    return value;
}
