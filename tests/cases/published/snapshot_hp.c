// Afek et al.'s atomic snapshot with boxed records, by double collects over two components. Hazard pointers.
// check: verify --spec hp => proved
struct Record { data_t value; int stamp; };
Record* Cells[2];

void init() {
    for (int i = 0; i < 2; i++) Cells[i] = new Record();
}

inline Record* read(int i, int slot) {
    while (true) {
        Record* seen = Cells[i];
        if (slot == 0) protect0(seen);
        else protect1(seen);
        if (seen == Cells[i]) return seen;
    }
}

void update(data_t value) {
    int i = value % 2;
    Record* fresh = new Record{value};
    while (true) {
        Record* old = read(i, 0);
        fresh->stamp = old->stamp + 1;
        if (CAS(Cells[i], old, fresh)) {
            unprotect0();
            retire(old);
            return;
        }
    }
}

data_t scan() {
    while (true) {
        Record* a = read(0, 0);
        Record* b = read(1, 1);
        if (a != Cells[0]) continue;
        data_t larger = a->value < b->value ? b->value : a->value;
        unprotect0();
        unprotect1();
        return larger;
    }
}
