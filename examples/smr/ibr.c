// Interval-based reclamation with two global eras, after Wen et al.: a node is kept while its lifetime meets the
// interval that some thread has reserved.
// slow check: conform --spec ibr => proved
struct Node { data_t data; int born; int died; };
struct Record { int lower; int upper; Record* next; };

int Clock = 1;
thread_local List<Node*> retired;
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

void on_alloc(Node* node) { node->born = Clock; }

void leaveQ() { mine->lower = Clock; }

Node* acquire(Node*& source) {
    while (true) {
        Node* node = source;
        int era = Clock;
        if (era == mine->upper) return node;
        mine->upper = era;
    }
}

void enterQ() { mine->upper = 0; }

void retire(Node* node) {
    node->died = fetch_add(Clock, 1);
    retired.add(node);
}

inline bool is_reserved(Node* node) {
    for (Record* cur = Records; cur != null; cur = cur->next) {
        if (node->born <= cur->upper && cur->lower <= node->died) return true;
    }
    return false;
}

void collect() {
    for (Node* node : retired) {
        if (is_reserved(node)) continue;
        retired.remove(node);
        delete node;
    }
}
