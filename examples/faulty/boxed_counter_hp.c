// A counter in a boxed cell: an increment replaces the box by CAS. Hazard pointers.
// Slip: the box that was read second is used without being protected.
// check: verify --spec hp => violation
struct Box { int value; };
Box* Cell;

void init() { Cell = new Box{0}; }

inline Box* protect_cell() {
    Box* box = Cell;
    while (true) {
        protect0(box);
        Box* again = Cell;
        if (again != null) return again;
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
