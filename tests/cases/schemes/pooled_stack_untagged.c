// check: verify --spec immediate => violation double-free
// A stack over a pool: with no tag, a stale pop puts a pooled node back on top.
struct [[type_stable]] Node { data_t data; Node* next; };
struct Top { Node* node; int tag; };
atomic<Top> top;

void push(data_t value) {
    Node* node = new Node();
    node->data = value;
    Top seen;
    do {
        seen = top;
        node->next = seen.node;
    } while (!CAS(top, seen, Top{node, 0}));
}

void pop() {
    Top seen;
    do {
        seen = top;
        if (seen.node == null) return;
    } while (!CAS(top, seen, Top{seen.node->next, 0}));
    delete seen.node;
}
