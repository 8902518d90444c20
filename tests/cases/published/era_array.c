// Hazard eras as their paper has them: an array of eras, and calls that take the thread's number.
// slow check: conform --spec he => proved
#define THREADS 3
#define NONE 0
struct Node { data_t data; uint64_t new_era, del_era; };
uint64_t Clock = 1;
uint64_t Eras[THREADS];
thread_local List<Node*> retired;

void on_alloc(Node* node) { node->new_era = Clock; }

Node* acquire0(int tid, Node** source) {
    uint64_t previous = Eras[tid];
    while (true) {
        Node* node = *source;
        uint64_t era = Clock;
        if (era == previous) return node;
        Eras[tid] = previous = era;
    }
}

void unprotect0(int tid) { Eras[tid] = NONE; }

inline bool can_delete(Node* node) {
    for (int t = 0; t < THREADS; t++) {
        uint64_t era = Eras[t];
        if (era != NONE && era >= node->new_era && era <= node->del_era) return false;
    }
    return true;
}

void retire(int tid, Node* node) {
    uint64_t now = Clock;
    node->del_era = now;
    retired.add(node);
    if (Clock == now) fetch_add(Clock, 1);
    for (Node* each : retired) {
        if (!can_delete(each)) continue;
        retired.remove(each);
        delete each;
    }
}
