// The MCS queue lock, in which a thread frees its own node after the release. It guards a counter.
// Slip: release does not wait for a successor that is still linking.
// check: verify --spec immediate => violation
struct QNode { QNode* next; bool locked; };
QNode* Tail;
int Count;

inline void acquire(QNode* node) {
    QNode* pred = exchange(Tail, node);
    if (pred == null) return;
    node->locked = true;
    pred->next = node;
    while (node->locked) cpu_relax();
}

inline void release(QNode* node) {
    if (node->next == null) {
        if (CAS(Tail, node, null)) return;
        if (node->next == null) return;
    }
    node->next->locked = false;
}

void increment() {
    QNode* node = new QNode{null, false};
    acquire(node);
    Count++;
    release(node);
    delete node;
}
