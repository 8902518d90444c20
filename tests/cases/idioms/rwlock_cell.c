// A cell under a reader-writer lock that is one counter: the number of readers, or -1 for a writer.
struct Box { data_t value; };
Box* Cell;
int Holders;

void init() { Cell = new Box(); }

data_t get() {
    for (;;) {
        int seen = Holders;
        if (seen >= 0 && CAS(Holders, seen, seen + 1)) break;
    }
    data_t value = Cell->value;
    fetch_add(Holders, -1);
    return value;
}

void set(data_t value) {
    Box* box = new Box();
    box->value = value;
    while (!CAS(Holders, 0, -1)) {}
    Box* old = Cell;
    Cell = box;
    Holders = 0;
    free(old);
}
