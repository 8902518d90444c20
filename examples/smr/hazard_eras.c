// Hazard eras, after Ramalhete and Correia: a node is kept while some thread has published an era of its lifetime.
// slow check: conform --spec he => proved
struct Node { data_t data; int born; int died; };
struct Record { int era; Record* next; };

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

Node* acquire0(Node*& source) {
    while (true) {
        Node* node = source;
        int era = Clock;
        if (era == mine->era) return node;
        mine->era = era;
    }
}

void unprotect0() { mine->era = 0; }

void retire(Node* node) {
    node->died = fetch_add(Clock, 1);
    retired.add(node);
}

inline bool is_reserved(Node* node) {
    for (Record* cur = Records; cur != null; cur = cur->next) {
        int era = cur->era;
        if (node->born <= era && era <= node->died) return true;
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
