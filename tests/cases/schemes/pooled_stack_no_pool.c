// check: explore --spec immediate --ops 3,1 => violation use-after-free
// With no pool, a tag does not make it safe to read a freed node.
struct Node { data_t data; Node* next; };
struct Top { Node* node; int tag; };
atomic<Top> top;

void push(data_t value) {
    Node* node = new Node();
    node->data = value;
    Top seen;
    do {
        seen = top;
        node->next = seen.node;
    } while (!CAS(top, seen, Top{node, seen.tag + 1}));
}

void pop() {
    Top seen;
    do {
        seen = top;
        if (seen.node == null) return;
    } while (!CAS(top, seen, Top{seen.node->next, seen.tag + 1}));
    delete seen.node;
}
