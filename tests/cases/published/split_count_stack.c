// A stack with split reference counts, after Williams: an outer count beside each link, an inner one in the node.
// check: verify --spec immediate => proved
struct Node;
struct Counted { int outer; Node* ptr; };
struct Node { data_t value; std::atomic<int> inner; Counted next; };
std::atomic<Counted> Head;

void push(data_t value) {
    Counted fresh{1, new Node{value}};
    fresh.ptr->next = Head.load();
    while (!Head.compare_exchange_weak(fresh.ptr->next, fresh)) {}
}

inline void take_reference(Counted& old) {
    Counted raised;
    do {
        raised = old;
        ++raised.outer;
    } while (!Head.compare_exchange_strong(old, raised));
    old.outer = raised.outer;
}

data_t pop() {
    Counted old = Head.load();
    while (true) {
        take_reference(old);
        Node* const node = old.ptr;
        if (!node) return EMPTY;
        if (Head.compare_exchange_strong(old, node->next)) {
            data_t value = node->value;
            int const others = old.outer - 2;
            if (node->inner.fetch_add(others) == -others) delete node;
            return value;
        }
        if (node->inner.fetch_sub(1) == 1) delete node;
    }
}
