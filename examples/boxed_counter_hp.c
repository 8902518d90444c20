// A counter in a boxed cell: an increment replaces the box by CAS. Hazard pointers.
// check: verify --spec hp => proved
struct Box { int value; };
Box* Cell;

void init() { Cell = new Box{0}; }

inline Box* protect_cell() {
    Box* box = Cell;
    while (true) {
        protect0(box);
        Box* again = Cell;
        if (again == box) return box;
        box = again;
    }
}

int increment() {
    Box* fresh = new Box;
    while (true) {
        Box* old = protect_cell();
        int value = old->value;
        fresh->value = value + 1;
        if (CAS(Cell, old, fresh)) {
            retire(old);
            unprotect0();
            return value;
        }
    }
}

int get() {
    int value = protect_cell()->value;
    unprotect0();
    return value;
}
