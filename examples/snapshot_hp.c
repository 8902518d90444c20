// A snapshot of two boxed components by a double collect. Its loops run over a local array of pointers.
// check: verify --spec hp => proved
#define COMPONENTS 2

struct Box {
    data_t value;
};

Box* Cells[COMPONENTS];

void init() {
    for (int i = 0; i < COMPONENTS; i++) Cells[i] = new Box();
}

void update(data_t value) {
    retire(exchange(Cells[value % COMPONENTS], new Box{value}));
}

data_t largest() {
    Box* seen[COMPONENTS];
    bool is_stable = false;
    while (!is_stable) {
        for (int i = 0; i < COMPONENTS; i++) {
            seen[i] = Cells[i];
            if (i == 0) protect0(seen[i]);
            else protect1(seen[i]);
        }
        is_stable = true;
        for (int i = 0; i < COMPONENTS; i++) {
            if (seen[i] != Cells[i]) is_stable = false;
        }
    }
    data_t result = EMPTY;
    for (int i = 0; i < COMPONENTS; i++) {
        if (result < seen[i]->value) result = seen[i]->value;
    }
    unprotect0();
    unprotect1();
    return result;
}
