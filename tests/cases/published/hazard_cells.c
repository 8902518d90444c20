// Hazard pointers after Williams: each retired node waits in a cell of a shared list, and is looked for in every record.
// slow check: conform --spec hp => proved
struct Node { data_t data; };
struct Cell { Node* node; Cell* next; };
struct Record { Node* hazard; Record* next; };
Record* Records;
Cell* Waiting;
thread_local Record* mine;

void init_thread() {
    mine = new Record();
    Record* first;
    do {
        first = Records;
        mine->next = first;
    } while (!CAS(Records, first, mine));
}

void protect0(Node* node) { mine->hazard = node; }
void unprotect0() { mine->hazard = null; }

inline bool is_hazardous(Node* node) {
    for (Record* cur = Records; cur != null; cur = cur->next) {
        if (cur->hazard == node) return true;
    }
    return false;
}

inline void add(Cell* cell) {
    Cell* first;
    do cell->next = first = Waiting;
    while (!CAS(Waiting, first, cell));
}

void retire(Node* node) {
    if (is_hazardous(node)) add(new Cell{node, null}); else delete node;
    Cell* cell = exchange(Waiting, null);
    while (cell != null) {
        Cell* next = cell->next;
        if (is_hazardous(cell->node)) {
            add(cell);
        } else {
            delete cell->node;
            delete cell;
        }
        cell = next;
    }
}
