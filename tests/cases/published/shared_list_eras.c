// Hazard eras with a list of records, where the clock advances at each retire and the garbage is shared.
// slow check: conform --spec he => proved
struct Node { data_t data; long born, died; Node* link; };
struct Record { long era; Record* next; };
long Clock = 1;
Record* Records;
Node* Garbage;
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

Node* acquire0(Node** source) {
    while (true) {
        Node* node = *source;
        long era = Clock;
        if (mine->era == era) return node;
        mine->era = era;
    }
}

void unprotect0() { mine->era = 0; }

inline void push(Node* node) {
    Node* first;
    do node->link = first = Garbage;
    while (!CAS(Garbage, first, node));
}

void retire(Node* node) {
    node->died = fetch_add(Clock, 1);
    push(node);
}

void collect() {
    Node* rest = exchange(Garbage, null);
    while (rest != null) {
        Node* node = rest;
        rest = node->link;
        bool kept = false;
        for (Record* cur = Records; cur != null && !kept; cur = cur->next) {
            long era = cur->era;
            kept = node->born <= era && era <= node->died;
        }
        if (kept) push(node); else delete node;
    }
}
