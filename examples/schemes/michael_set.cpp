// Michael's set never steps from a removed node: it unlinks each one that it meets, and goes on from the node before.
// check: verify --spec examples/schemes/nbr.smr => violation use-after-free
#include "scheme.h"

struct Node {
    data_t key;
    Node* next;
};

Node* Head;

void init() { Head = new Node{0, nullptr}; }

enum Step { Arrived, Stepped, Lost };

// `prev` is kept in the other slot.
static Step step(int slot, data_t key, Node*& prev, Node*& curr) {
    for (;; read_on()) {
        curr = follow(slot, prev->next);
        if (is_marked(curr)) return Lost;
        if (curr == nullptr) return Arrived;
        Node* next = peek(curr->next);
        if (!is_marked(next)) break;
        write_to(prev, curr);
        if (CAS(prev->next, curr, unmark(next))) retire(curr);
    }
    if (peek(curr->key) >= key) return Arrived;
    prev = curr;
    return Stepped;
}

static bool find(data_t key, Node*& prev, Node*& curr) {
    Step last = Lost;
    while (last != Arrived) {
        if (last == Lost) prev = Head;
        last = step(0, key, prev, curr);
        if (last == Stepped) last = step(1, key, prev, curr);
    }
    write_to(prev, curr);
    return curr != nullptr && curr->key == key;
}

bool add(data_t key) {
    Operation operation;
    for (Node *prev, *curr; !find(key, prev, curr); read_on()) {
        Node* node = new Node{key, curr};
        if (CAS(prev->next, curr, node)) return true;
        delete node;
    }
    return false;
}

bool remove(data_t key) {
    Operation operation;
    for (Node *prev, *curr; find(key, prev, curr); read_on()) {
        Node* next = unmark(curr->next);
        if (CAS(curr->next, next, mark(next))) return true;
    }
    return false;
}
