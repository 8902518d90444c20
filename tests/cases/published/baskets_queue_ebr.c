// Hoffman, Shalev and Shavit's baskets queue: losers of a CAS insert behind the same node, and a dequeue marks a link.
// slow check: verify --spec ebr => proved
struct Node { data_t value; Node* next; };
Node *Head, *Tail;

void init() { Head = Tail = new Node(); }

inline void fix_tail(Node* tail, Node* next) {
    Node* last = unmark(next);
    while (last->next != null && Tail == tail) last = unmark(last->next);
    CAS(Tail, tail, last);
}

inline void free_chain(Node* head, Node* first) {
    if (!CAS(Head, head, first)) return;
    while (head != first) {
        Node* next = unmark(head->next);
        retire(head);
        head = next;
    }
}

void enqueue(data_t value) {
    Node* node = new Node{value};
    leaveQ();
    while (true) {
        Node* tail = Tail;
        Node* next = tail->next;
        if (tail != Tail) continue;
        if (next != null) { fix_tail(tail, next); continue; }
        node->next = null;
        if (CAS(tail->next, null, node)) { CAS(Tail, tail, node); break; }
        next = tail->next;
        if (is_marked(next) || tail != Tail) continue;
        node->next = next;
        if (CAS(tail->next, next, node)) break;
    }
    enterQ();
}

data_t dequeue() {
    data_t value = EMPTY;
    leaveQ();
    while (true) {
        Node* head = Head;
        Node* tail = Tail;
        Node* next = head->next;
        if (head != Head) continue;
        if (head == tail) {
            if (next == null) break;
            fix_tail(tail, next);
            continue;
        }
        Node* iter = head;
        while (is_marked(next) && iter != tail && Head == head) {
            iter = unmark(next);
            next = iter->next;
        }
        if (Head != head) continue;
        if (iter == tail) { free_chain(head, iter); continue; }
        if (CAS(iter->next, next, mark(next))) {
            value = next->value;
            if (iter != head) free_chain(head, next);
            break;
        }
    }
    enterQ();
    return value;
}
