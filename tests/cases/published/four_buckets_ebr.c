// Concurrency Kit's epochs: four buckets of deferred nodes, all of which go when no thread is active.
// slow check: conform --spec ebr => proved
struct Node { data_t data; };
struct Record { int active; int epoch; Record* next; };
int Epoch = 1;
Record* Records;
thread_local Record* mine;
thread_local List<Node*> pending0, pending1, pending2, pending3;

void init_thread() {
    mine = new Record();
    Record* first;
    do {
        first = Records;
        mine->next = first;
    } while (!CAS(Records, first, mine));
}

void leaveQ() {
    mine->active = 1;
    mine->epoch = Epoch;
}

void enterQ() { mine->active = 0; }

void retire(Node* node) {
    switch (Epoch % 4) {
        case 0: pending0.add(node); break;
        case 1: pending1.add(node); break;
        case 2: pending2.add(node); break;
        default: pending3.add(node);
    }
}

inline void drain(List<Node*>& bucket) {
    for (Node* node : bucket) delete node;
    bucket.clear();
}

inline void dispatch(int epoch) {
    switch (epoch % 4) {
        case 0: drain(pending0); break;
        case 1: drain(pending1); break;
        case 2: drain(pending2); break;
        default: drain(pending3);
    }
}

void poll() {
    int epoch = Epoch;
    dispatch(epoch + 2);
    bool any = false;
    for (Record* cur = Records; cur != null; cur = cur->next) {
        if (cur->active == 0) continue;
        any = true;
        if (cur->epoch != epoch) return;
    }
    if (any) {
        CAS(Epoch, epoch, epoch + 1);
        return;
    }
    drain(pending0);
    drain(pending1);
    drain(pending2);
    drain(pending3);
}
