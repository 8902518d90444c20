// A sequential set. The list is sorted, so that equal sets are equal states.
struct Node {
    data_t key;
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

bool add(data_t key) {
    Node* prev;
    if (find(key, prev)) return false;
    Node* node = new Node();
    node->key = key;
    node->next = prev->next;
    prev->next = node;
    return true;
}

bool remove(data_t key) {
    Node* prev;
    if (!find(key, prev)) return false;
    prev->next = prev->next->next;
    return true;
}

bool contains(data_t key) {
    Node* prev;
    return find(key, prev);
}

bool is_empty() {
    return Head->next == null;
}

int size() {
    int count = 0;
    for (Node* node = Head->next; node != null; node = node->next) count++;
    return count;
}
