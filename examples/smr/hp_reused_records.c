// check: conform --spec hp => proved
// Hazard pointers whose records outlive their users: a thread takes a record for as long as it protects something, and
// then gives it back for any thread to reuse.
struct Node {
    data_t data;
};

struct Record {
    bool taken;
    Node* hazard;
    Record* next;
};

Record* Records;
thread_local Record* mine;
thread_local List<Node*> retired;

inline Record* acquire() {
    for (Record* cur = Records; cur != null; cur = cur->next) {
        if (CAS(cur->taken, false, true)) return cur;
    }
    Record* record = new Record();
    record->taken = true;
    Record* first;
    do {
        first = Records;
        record->next = first;
    } while (!CAS(Records, first, record));
    return record;
}

void protect0(Node* ptr) {
    if (mine == null) mine = acquire();
    mine->hazard = ptr;
}

void unprotect0() {
    if (mine == null) return;
    mine->hazard = null;
    mine->taken = false;
    mine = null;
}

void retire(Node* ptr) {
    retired.add(ptr);
    List<Node*> hazards;
    for (Record* cur = Records; cur != null; cur = cur->next) hazards.add(cur->hazard);
    for (Node* node : retired) {
        if (hazards.contains(node)) continue;
        retired.remove(node);
        delete node;
    }
}
