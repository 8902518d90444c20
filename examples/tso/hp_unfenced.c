// Hazard pointers with no fence in protect0. The hazard is still in the store buffer when the caller has validated its
// pointer, so a scan misses it.
// check: conform --spec hp --threads 2 => bounded
// check: conform --spec hp --threads 2 --memory tso => violation forbidden-free
struct Node {
    data_t data;
};

struct Record {
    Node* hazard;
    Record* next;
};

Record* Records;
thread_local Record* mine;
thread_local List<Node*> retired;

void init_thread() {
    mine = new Record();
    Record* first;
    do {
        first = Records;
        mine->next = first;
    } while (!CAS(Records, first, mine));
}

void protect0(Node* node) {
    mine->hazard = node;
}

void unprotect0() {
    mine->hazard = null;
}

void retire(Node* node) {
    retired.add(node);
    fence();
    List<Node*> hazards;
    for (Record* record = Records; record != null; record = record->next) hazards.add(record->hazard);
    for (Node* old : retired) {
        if (hazards.contains(old)) continue;
        retired.remove(old);
        delete old;
    }
}
