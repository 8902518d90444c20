// Hazard pointers for x86. The fence in protect0 makes the hazard visible before the caller validates its pointer. The
// one in retire makes the caller's unlinking visible before the scan.
// check: conform --spec hp --threads 2 --memory tso => bounded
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
    fence();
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
