// A sequential map. The list is sorted, so that equal maps are equal states.
struct Node {
    data_t key;
    data_t value;
    Node* next;
};

Node* Head;

void init() {
    Head = new Node();
}

inline bool find(data_t key, Node*& prev) {
    prev = Head;
    while (prev->next != null && prev->next->key < key) prev = prev->next;
    return prev->next != null && prev->next->key == key;
}

inline void link_after(Node* prev, data_t key, data_t value) {
    Node* node = new Node();
    node->key = key;
    node->value = value;
    node->next = prev->next;
    prev->next = node;
}

// Binds the key, and returns the value that it had.
data_t put(data_t key, data_t value) {
    Node* prev;
    if (!find(key, prev)) link_after(prev, key, EMPTY);
    data_t old = prev->next->value;
    prev->next->value = value;
    return old;
}

// Binds the key unless it is bound.
bool insert(data_t key, data_t value) {
    Node* prev;
    if (find(key, prev)) return false;
    link_after(prev, key, value);
    return true;
}

data_t get(data_t key) {
    Node* prev;
    if (!find(key, prev)) return EMPTY;
    return prev->next->value;
}

bool contains(data_t key) {
    Node* prev;
    return find(key, prev);
}

bool remove(data_t key) {
    Node* prev;
    if (!find(key, prev)) return false;
    prev->next = prev->next->next;
    return true;
}

// Unbinds the key, and returns the value that it had.
data_t take(data_t key) {
    Node* prev;
    if (!find(key, prev)) return EMPTY;
    data_t old = prev->next->value;
    prev->next = prev->next->next;
    return old;
}

bool is_empty() {
    return Head->next == null;
}

int size() {
    int count = 0;
    for (Node* node = Head->next; node != null; node = node->next) count++;
    return count;
}
