// check: conform --spec qsbr => proved
// Quiescent states with a clock. A thread closes its batch of retired nodes by advancing the clock, and frees the batch
// once every thread has been quiescent at that time or later.
struct Node {
    data_t data;
};

struct Record {
    int seen;
    Record* next;
};

Record* Records;
int Clock;
thread_local Record* mine;
thread_local List<Node*> open;
thread_local List<Node*> closed;
thread_local int closed_at;

void init_thread() {
    mine = new Record();
    Record* first;
    do {
        first = Records;
        mine->next = first;
    } while (!CAS(Records, first, mine));
}

void retire(Node* ptr) { open.add(ptr); }

void quiescent() {
    mine->seen = Clock;
    for (Record* cur = Records; cur != null; cur = cur->next) {
        if (cur->seen < closed_at) return;
    }
    for (Node* node : closed) delete node;
    closed = open;
    open.clear();
    closed_at = fetch_add(Clock, 1) + 1;
}
