// A sequential stack.
struct Node {
    data_t value;
    Node* next;
};

Node* Top;

inline void add(data_t value) {
    Node* node = new Node();
    node->value = value;
    node->next = Top;
    Top = node;
}

void push(data_t value) {
    add(value);
}

// The capacity is not known, so it may be reached at any time.
bool try_push(data_t value) {
    if (nondet()) return false;
    add(value);
    return true;
}

data_t pop() {
    if (Top == null) return EMPTY;
    data_t value = Top->value;
    Top = Top->next;
    return value;
}

data_t peek() {
    if (Top == null) return EMPTY;
    return Top->value;
}

bool is_empty() {
    return Top == null;
}

int size() {
    int count = 0;
    for (Node* node = Top; node != null; node = node->next) count++;
    return count;
}
