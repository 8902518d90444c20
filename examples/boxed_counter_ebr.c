// A counter in a boxed cell: an increment replaces the box by CAS. Epochs.
// check: verify --spec ebr => proved
struct Box { int value; };
Box* Cell;

void init() { Cell = new Box{0}; }

int increment() {
    Box* fresh = new Box;
    leaveQ();
    while (true) {
        Box* old = Cell;
        int value = old->value;
        fresh->value = value + 1;
        if (CAS(Cell, old, fresh)) {
            enterQ();
            retire(old);
            return value;
        }
    }
}

int get() {
    leaveQ();
    int value = Cell->value;
    enterQ();
    return value;
}
