// check: verify --spec qsbr => proved
// A writer that goes offline, waits for a grace period and frees.
struct Node { data_t data; };
Node* Cell;

data_t read() {
    Node* node = Cell;
    data_t value = node == null ? EMPTY : node->data;
    quiescent();
    return value;
}

void write(data_t value) {
    Node* old = exchange(Cell, new Node{value});
    offline();
    synchronize_rcu();
    delete old;
    quiescent();
}
