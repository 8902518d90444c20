// The CLH queue lock, in which a thread frees its predecessor's node. It guards a box that is replaced.
// check: verify --spec immediate => proved
struct QNode { bool locked; };
struct Box { data_t value; };
QNode* Tail;
Box* Shared;

void init() {
    Tail = new QNode{false};
    Shared = new Box{1};
}

inline QNode* acquire() {
    QNode* node = new QNode{true};
    QNode* pred = exchange(Tail, node);
    while (pred->locked) cpu_relax();
    delete pred;
    return node;
}

inline void release(QNode* node) { node->locked = false; }

data_t replace(data_t value) {
    QNode* node = acquire();
    Box* old = Shared;
    data_t before = old->value;
    Shared = new Box{value};
    delete old;
    release(node);
    return before;
}
