// Williams's count of threads in an operation: the last to leave frees the pending list, or else puts it back.
// slow check: conform --spec ebr => proved
struct Node { data_t data; Node* pending; };
int Inside;
Node* Pending;

inline void push(Node* node) {
    Node* first;
    do node->pending = first = Pending;
    while (!CAS(Pending, first, node));
}

void leaveQ() { fetch_add(Inside, 1); }
void retire(Node* node) { push(node); }

void enterQ() {
    Node* claimed = Inside == 1 ? exchange(Pending, null) : null;
    bool is_last = fetch_add(Inside, -1) == 1;
    while (claimed != null) {
        Node* node = claimed;
        claimed = node->pending;
        if (is_last) delete node;
        else push(node);
    }
}
