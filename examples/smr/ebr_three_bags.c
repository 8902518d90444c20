// check: conform --spec ebr => proved
// Epochs, counted modulo 3. A retired node goes into the bag of the global epoch, and the thread that
// holds the bag empties it when it sees an epoch two steps later.
struct Node {
    data_t data;
};

struct Record {
    bool active;
    int epoch;
    Record* next;
};

Record* Records;
int Epoch;
thread_local Record* mine;
thread_local List<Node*> bag0;
thread_local List<Node*> bag1;
thread_local List<Node*> bag2;

void init_thread() {
    mine = new Record();
    Record* first;
    do {
        first = Records;
        mine->next = first;
    } while (!CAS(Records, first, mine));
}

inline void try_advance(int epoch) {
    for (Record* cur = Records; cur != null; cur = cur->next) {
        if (cur->active && cur->epoch != epoch) return;
    }
    CAS(Epoch, epoch, (epoch + 1) % 3);
}

inline void empty(List<Node*>& bag) {
    for (Node* ptr : bag) delete ptr;
    bag.clear();
}

void leaveQ() {
    int epoch;
    mine->active = true;
    do {
        epoch = Epoch;
        mine->epoch = epoch;
    } while (Epoch != epoch);
    int oldest = (Epoch + 1) % 3;
    if (oldest == 0) empty(bag0);
    if (oldest == 1) empty(bag1);
    if (oldest == 2) empty(bag2);
    if (nondet()) try_advance(epoch);
}

void enterQ() {
    mine->active = false;
}

void retire(Node* ptr) {
    int epoch = Epoch;
    if (epoch == 0) bag0.add(ptr);
    if (epoch == 1) bag1.add(ptr);
    if (epoch == 2) bag2.add(ptr);
}
