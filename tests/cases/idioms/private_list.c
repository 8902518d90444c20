// Each thread keeps the nodes that it takes in a list of its own, and frees them later.
struct Node { data_t value; Node* kept; };
Node* Slot;
thread_local Node* Mine;

void swap(data_t value) {
    Node* node = new Node();
    node->value = value;
    Node* old = exchange(Slot, node);
    if (old == null) return;
    old->kept = Mine;
    Mine = old;
}

void flush() {
    while (Mine != null) {
        Node* node = Mine;
        Mine = node->kept;
        free(node);
    }
}
