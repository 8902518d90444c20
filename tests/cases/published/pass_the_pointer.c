// Correia, Ramalhete and Felber's pass-the-pointer: a node that a slot holds is left beside that slot, and whoever
// displaces it carries it on.
// check: conform --spec hp => proved
#define THREADS 3
struct Node { data_t data; };
Node* Hazards[THREADS];
Node* Handovers[THREADS];

inline void hand_over_or_delete(Node* node, int from) {
    for (int i = from; i < THREADS;) {
        if (Hazards[i] != node) { i++; continue; }
        node = exchange(Handovers[i], node);
        if (node == null) return;
    }
    delete node;
}

void protect0(int tid, Node* node) { Hazards[tid] = node; }

void unprotect0(int tid) {
    Hazards[tid] = null;
    Node* left = exchange(Handovers[tid], null);
    if (left != null) hand_over_or_delete(left, tid);
}

void retire(int tid, Node* node) { hand_over_or_delete(node, 0); }
