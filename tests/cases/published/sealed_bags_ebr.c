// Crossbeam's epochs: a full bag is sealed with the epoch and goes to a shared list, from which any thread collects.
// slow check: conform --spec ebr => proved
struct Node { data_t data; };
struct Bag { Node* first; Node* second; int epoch; Bag* next; };
struct Record { bool pinned; int epoch; Record* next; };
int Epoch;
Record* Records;
Bag* Garbage;
thread_local Record* mine;
thread_local Node* waiting;

void init_thread() {
    mine = new Record();
    Record* first;
    do {
        first = Records;
        mine->next = first;
    } while (!CAS(Records, first, mine));
}

void leaveQ() {
    int epoch = Epoch;
    atomic { mine->epoch = epoch; mine->pinned = true; }
}

void enterQ() { mine->pinned = false; }

inline void push(Bag* bag) {
    Bag* top;
    do bag->next = top = Garbage;
    while (!CAS(Garbage, top, bag));
}

void retire(Node* node) {
    if (waiting == null) { waiting = node; return; }
    Bag* bag = new Bag{waiting, node, Epoch, null};
    waiting = null;
    push(bag);
}

inline int try_advance() {
    int epoch = Epoch;
    for (Record* cur = Records; cur != null; cur = cur->next) {
        if (cur->pinned && cur->epoch != epoch) return epoch;
    }
    return CAS(Epoch, epoch, epoch + 1) ? epoch + 1 : epoch;
}

void collect() {
    int epoch = try_advance();
    Bag* rest = exchange(Garbage, null);
    while (rest != null) {
        Bag* bag = rest;
        rest = bag->next;
        if (epoch - bag->epoch < 2) { push(bag); continue; }
        delete bag->first;
        delete bag->second;
        delete bag;
    }
}
