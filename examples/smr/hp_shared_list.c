// check: conform --spec hp => proved
// Hazard pointers with one retired list for all threads, linked through the nodes. A reclaimer takes the list whole,
// and puts back what is still protected. `read` and `replace` use the scheme on one shared value.
struct Node {
    data_t data;
    Node* next_retired;
};

struct Record {
    Node* hazard;
    Record* next;
};

Record* Records;
Node* Retired;
Node* Current;
thread_local Record* mine;

void init_thread() {
    mine = new Record();
    Record* first;
    do {
        first = Records;
        mine->next = first;
    } while (!CAS(Records, first, mine));
}

void protect0(Node* ptr) { mine->hazard = ptr; }
void unprotect0() { mine->hazard = null; }

inline void push_retired(Node* node) {
    Node* first;
    do {
        first = Retired;
        node->next_retired = first;
    } while (!CAS(Retired, first, node));
}

void retire(Node* ptr) { push_retired(ptr); }

void reclaim() {
    Node* batch = exchange(Retired, null);
    List<Node*> hazards;
    for (Record* cur = Records; cur != null; cur = cur->next) hazards.add(cur->hazard);
    while (batch != null) {
        Node* node = batch;
        batch = node->next_retired;
        if (hazards.contains(node)) {
            push_retired(node);
        } else {
            delete node;
        }
    }
}

// Returns what the source held at a moment when the slot held it too.
inline Node* protect(Node*& source) {
    Node* ptr;
    do {
        ptr = source;
        protect0(ptr);
    } while (source != ptr);
    return ptr;
}

data_t read() {
    Node* node = protect(Current);
    data_t value = node == null ? EMPTY : node->data;
    unprotect0();
    return value;
}

void replace() {
    Node* old = exchange(Current, new Node());
    if (old != null) retire(old);
}
