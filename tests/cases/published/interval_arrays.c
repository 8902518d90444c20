// Interval-based reclamation with arrays of lower and upper ends, and an epoch that allocations advance.
// slow check: conform --spec ibr => proved
#define THREADS 2
struct Node { data_t data; long birth, death; };
long Epoch = 1;
long Lower[THREADS], Upper[THREADS];
thread_local List<Node*> retired;

void on_alloc(Node* node) { node->birth = fetch_add(Epoch, 1); }

void leaveQ(int tid) {
    long epoch = Epoch;
    Upper[tid] = epoch;
    Lower[tid] = epoch;
}

void enterQ(int tid) { Lower[tid] = 0; }

Node* acquire(int tid, Node** source) {
    while (true) {
        Node* node = *source;
        long epoch = Epoch;
        if (epoch == Upper[tid]) return node;
        Upper[tid] = epoch;
    }
}

inline bool conflicts(Node* node) {
    for (int t = 0; t < THREADS; t++) {
        long lower = Lower[t];
        if (lower != 0 && lower <= node->death && node->birth <= Upper[t]) return true;
    }
    return false;
}

void retire(int tid, Node* node) {
    node->death = Epoch;
    retired.add(node);
    for (Node* each : retired) {
        if (conflicts(each)) continue;
        retired.remove(each);
        delete each;
    }
}
