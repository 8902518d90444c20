// check: explore --spec srcu => bounded
// check: verify --spec srcu => proved
// Two cells, each read under a domain of its own.
struct Node { data_t data; };
struct Domain { int unused; };
Domain Left, Right;
Node* First;
Node* Second;

data_t read_first() {
    rcu_read_lock(&Left);
    Node* node = First;
    data_t value = node == null ? EMPTY : node->data;
    rcu_read_unlock(&Left);
    return value;
}

data_t read_second() {
    rcu_read_lock(&Right);
    Node* node = Second;
    data_t value = node == null ? EMPTY : node->data;
    rcu_read_unlock(&Right);
    return value;
}

void write_first(data_t value) {
    Node* old = exchange(First, new Node{value});
    synchronize_rcu(&Left);
    delete old;
}

void write_second(data_t value) {
    Node* old = exchange(Second, new Node{value});
    if (old != null) retire(old, &Right);
}
