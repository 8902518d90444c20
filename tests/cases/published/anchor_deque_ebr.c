// Michael's CAS-based deque, at its right end and with pops on the left: one word holds both ends and a status.
// slow check: verify --spec ebr => proved
struct Node { data_t data; Node *left, *right; };
struct Ends { Node *left, *right; bool pushing; };
std::atomic<Ends> Anchor;

inline void stabilize(Ends a) {
    Node* prev = a.right->left;
    Ends now = Anchor.load();
    if (now.left != a.left || now.right != a.right || !now.pushing) return;
    Node* next = prev->right;
    if (next != a.right) {
        now = Anchor.load();
        if (now.left != a.left || now.right != a.right || !now.pushing) return;
        if (!CAS(prev->right, next, a.right)) return;
    }
    Anchor.compare_exchange_strong(a, Ends{a.left, a.right, false});
}

void push_right(data_t value) {
    Node* node = new Node{value};
    leaveQ();
    while (true) {
        Ends a = Anchor.load();
        if (a.right == null) {
            if (Anchor.compare_exchange_strong(a, Ends{node, node, false})) break;
        } else if (a.pushing) {
            stabilize(a);
        } else {
            node->left = a.right;
            Ends b{a.left, node, true};
            if (Anchor.compare_exchange_strong(a, b)) {
                stabilize(b);
                break;
            }
        }
    }
    enterQ();
}

data_t pop_left() {
    leaveQ();
    Node* node;
    while (true) {
        Ends a = Anchor.load();
        node = a.left;
        if (node == null) { enterQ(); return EMPTY; }
        if (a.left == a.right) {
            if (Anchor.compare_exchange_strong(a, Ends{null, null, false})) break;
        } else if (a.pushing) {
            stabilize(a);
        } else {
            Node* next = node->right;
            if (Anchor.compare_exchange_strong(a, Ends{next, a.right, false})) break;
        }
    }
    data_t value = node->data;
    retire(node);
    enterQ();
    return value;
}
