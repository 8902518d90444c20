// Epochs after the Bw-tree: a thread's garbage is a list of stamped cells, freed up to the least epoch of any thread.
// slow check: conform --spec ebr => proved
struct Node { data_t data; };
struct Cell { long epoch; Node* node; Cell* next; };
struct Record { long epoch; Record* next; };
long Epoch = 1;
Record* Records;
thread_local Record* mine;
thread_local Cell* garbage;

void init_thread() {
    mine = new Record();
    Record* first;
    do {
        first = Records;
        mine->next = first;
    } while (!CAS(Records, first, mine));
}

void leaveQ() { mine->epoch = Epoch; }
void enterQ() { mine->epoch = 0; }
void retire(Node* node) { garbage = new Cell{Epoch, node, garbage}; }

void collect() {
    long least = fetch_add(Epoch, 1) + 1;
    for (Record* cur = Records; cur != null; cur = cur->next) {
        long epoch = cur->epoch;
        if (epoch != 0 && epoch < least) least = epoch;
    }
    Cell* rest = garbage;
    garbage = null;
    while (rest != null) {
        Cell* cell = rest;
        rest = cell->next;
        if (cell->epoch < least) {
            delete cell->node;
            delete cell;
        } else {
            cell->next = garbage;
            garbage = cell;
        }
    }
}
