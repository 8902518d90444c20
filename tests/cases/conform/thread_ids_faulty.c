// check: conform --spec hp => violation forbidden-free
// A retire that looks only at the hazard pointer of its own thread.
#define THREADS 2
struct Node { data_t data; };
Node* Hazard[THREADS];

void protect0(int tid, Node* node) { Hazard[tid] = node; }
void unprotect0(int tid) { Hazard[tid] = null; }
void retire(int tid, Node* node) {
    if (Hazard[tid] != node) delete node;
}
