// A sequential queue.
struct Node {
    data_t value;
    Node* next;
};

Node* First;

inline void add(data_t value) {
    Node* node = new Node();
    node->value = value;
    if (First == null) {
        First = node;
        return;
    }
    Node* last = First;
    while (last->next != null) last = last->next;
    last->next = node;
}

void enqueue(data_t value) {
    add(value);
}

// The capacity is not known, so it may be reached at any time.
bool try_enqueue(data_t value) {
    if (nondet()) return false;
    add(value);
    return true;
}

data_t dequeue() {
    if (First == null) return EMPTY;
    data_t value = First->value;
    First = First->next;
    return value;
}

data_t peek() {
    if (First == null) return EMPTY;
    return First->value;
}

bool is_empty() {
    return First == null;
}

int size() {
    int count = 0;
    for (Node* node = First; node != null; node = node->next) count++;
    return count;
}
