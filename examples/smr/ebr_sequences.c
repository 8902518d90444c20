// Global unbounded sequences, as in FreeBSD's smr(9): a retired node carries a goal, and is freed once poll meets it.
// check: conform --spec ebr => proved
struct Node { data_t data; int goal; };
struct Record { int seq; Record* next; };  // 0 outside a section.
thread_local List<Node*> retired;

int WriteSeq = 1;
int ReadSeq = 1;
Record* Records;
thread_local Record* mine;

void init_thread() {
    mine = new Record();
    Record* first;
    do {
        first = Records;
        mine->next = first;
    } while (!CAS(Records, first, mine));
}

inline bool poll(int goal) {
    int floor = ReadSeq;
    if (goal <= floor) return true;
    int lowest = WriteSeq;
    for (Record* cur = Records; cur != null; cur = cur->next) {
        int seq = cur->seq;
        if (seq == 0) continue;
        if (seq < floor) seq = floor;
        if (seq < lowest) lowest = seq;
    }
    floor = ReadSeq;
    if (lowest > floor) {
        CAS(ReadSeq, floor, lowest);
        floor = lowest;
    }
    return goal <= floor;
}

void leaveQ() { mine->seq = WriteSeq; }
void enterQ() { mine->seq = 0; }

void retire(Node* node) {
    node->goal = fetch_add(WriteSeq, 2) + 2;
    retired.add(node);
}

void reclaim() {
    for (Node* node : retired) {
        if (!poll(node->goal)) continue;
        retired.remove(node);
        delete node;
    }
}
