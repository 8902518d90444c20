// Fomitchev and Ruppert's list: a flag on the link to a victim, a mark on its own, and a back link to recover by.
// slow check: verify --spec ebr => proved
struct Node;
struct Link { Node* to; bool mark, flag; };
struct Node { data_t key; std::atomic<Link> next; Node* back; };
Node* Head;

void init() { Head = new Node{MIN_VAL}; }

inline void help(Node* prev, Node* victim) {
    victim->back = prev;
    Link link = victim->next;
    if (link.flag || (!link.mark && !CAS(victim->next, link, Link{link.to, true, false}))) return;
    if (CAS(prev->next, Link{victim, false, true}, Link{link.to, false, false})) retire(victim);
}

inline Node* search(data_t key, Node*& prev) {
    while (true) {
        while (prev->next.load().mark) prev = prev->back;
        Link link = prev->next;
        while (link.to != null && !link.flag && link.to->key < key) {
            prev = link.to;
            link = prev->next;
        }
        if (!link.flag) return link.to;
        help(prev, link.to);
        if (nondet()) prev = link.to;
    }
}

bool add(data_t key) {
    leaveQ();
    Node* prev = Head;
    Node* node = new Node{key};
    while (true) {
        Node* next = search(key, prev);
        if (next != null && next->key == key) break;
        node->next = Link{next, false, false};
        if (CAS(prev->next, Link{next, false, false}, Link{node, false, false})) { enterQ(); return true; }
    }
    enterQ();
    delete node;
    return false;
}

bool remove(data_t key) {
    leaveQ();
    Node* prev = Head;
    bool done = false;
    while (!done) {
        Node* victim = search(key, prev);
        if (victim == null || victim->key != key) break;
        done = CAS(prev->next, Link{victim, false, false}, Link{victim, false, true});
        if (done) help(prev, victim);
    }
    enterQ();
    return done;
}
