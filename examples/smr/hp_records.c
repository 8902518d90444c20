// check: conform --spec hp-transfer => proved
// Hazard pointers: each thread owns a record with two slots, and scans all records when it retires.
struct Node {
    data_t data;
};

struct Record {
    Node* hp0;
    Node* hp1;
    Record* next;
};

Record* Records;
thread_local Record* mine;
thread_local List<Node*> retiredList;

void init_thread() {
    mine = new Record();
    Record* first;
    do {
        first = Records;
        mine->next = first;
    } while (!CAS(Records, first, mine));
}

void protect0(Node* ptr) { mine->hp0 = ptr; }
void protect1(Node* ptr) { mine->hp1 = ptr; }
void unprotect0() { mine->hp0 = null; }
void unprotect1() { mine->hp1 = null; }

inline void reclaim() {
    List<Node*> protectedList;
    for (Record* cur = Records; cur != null; cur = cur->next) {
        Node* hp0 = cur->hp0;
        Node* hp1 = cur->hp1;
        protectedList.add(hp0);
        protectedList.add(hp1);
    }
    for (Node* ptr : retiredList) {
        if (!protectedList.contains(ptr)) {
            retiredList.remove(ptr);
            delete ptr;
        }
    }
}

void retire(Node* ptr) {
    retiredList.add(ptr);
    if (nondet()) reclaim();
}
