// Harris's set walks over removed nodes, unlinks a whole run of them at once, and then starts again from its root.
// check: verify --spec hp => violation use-after-free
// slow check: verify --spec examples/schemes/hp_plus.smr => proved
// slow check: verify --spec examples/schemes/nbr.smr => proved
// check: verify --spec ibr => violation use-after-free
#include "scheme.h"

struct Node {
    data_t key;
    Node* next;
    bool invalid;  // Only HP++ has a use for it.
};

Node* Head;

void init() { Head = new Node{0, nullptr, false}; }

// Which slots keep `prev`, `first` and `curr`. The fourth is spare.
struct Slots {
    int prev = 0, first = 0, curr = 0;
    bool has(int k) const { return k == prev || k == first || k == curr; }
    int spare() const { return !has(0) ? 0 : !has(1) ? 1 : !has(2) ? 2 : 3; }
};

static bool find(data_t key, Node*& prev, Node*& curr) {
    for (;; read_on()) {
        Slots slots;
        prev = Head;
        Node* first = curr = follow(0, prev->next);
        while (curr != nullptr) {
            const int slot = slots.spare();
            Node* next = follow(slot, curr->next);
            stepped_from(curr);
            if (!is_marked(next)) {
                if (peek(curr->key) >= key) break;
                prev = curr;
                first = next;
                slots.prev = slots.curr;
                slots.first = slot;
            }
            curr = unmark(next);
            slots.curr = slot;
        }
        write_to(prev, first, curr);
        if (first == curr) return curr != nullptr && curr->key == key;
        if (!cut(prev->next, first, curr)) continue;
        while (first != curr) {
            Node* after = unmark(first->next);
            retire(first);
            first = after;
        }
    }
}

bool add(data_t key) {
    Operation operation;
    for (Node *prev, *curr; !find(key, prev, curr); read_on()) {
        Node* node = new Node{key, curr, false};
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
