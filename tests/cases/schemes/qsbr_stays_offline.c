// check: verify --spec qsbr => violation use-after-free
// The writer stays offline, and may then read.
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
}
