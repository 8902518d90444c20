// check: conform --spec hp => proved thread-id
// check: conform --spec hp --ops 2 => bounded thread-id
// Hazard pointers whose calls take the number of their thread.
#define THREADS 2
struct Node { data_t data; };
Node* Hazard[THREADS];

void protect0(int tid, Node* node) { Hazard[tid] = node; }
void unprotect0(int tid) { Hazard[tid] = null; }
void retire(int tid, Node* node) {
    if (Hazard[0] != node && Hazard[1] != node) delete node;
}
