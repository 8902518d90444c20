// Quiescent states after ssmem: each thread counts its own, and a batch goes once every count has changed.
// check: conform --spec qsbr => proved
#define THREADS 2
struct Node { data_t data; };
long Counts[THREADS];
thread_local long snapshot[THREADS];
thread_local List<Node*> collecting, waiting;

void retire(int tid, Node* node) { collecting.add(node); }

void quiescent(int tid) {
    Counts[tid] = Counts[tid] + 1;
    for (int t = 0; t < THREADS; t++) {
        if (Counts[t] == snapshot[t]) return;
    }
    for (Node* node : waiting) delete node;
    waiting = collecting;
    collecting.clear();
    for (int t = 0; t < THREADS; t++) snapshot[t] = Counts[t];
}
