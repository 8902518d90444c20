// Crain, Gramoli and Raynal's contention-friendly tree: a removal only sets a flag, and a later pass unlinks such a node.
// slow check: verify --spec ebr => proved
struct Node { data_t key; Node *left, *right; bool deleted, removed; lock_t lock; };
Node* Root;

void init() { Root = new Node{MAX_VAL}; }

inline Node* child(Node* node, data_t key) { return key < node->key ? node->left : node->right; }

inline Node* descend(data_t key, Node*& parent) {
    parent = Root;
    Node* node = parent->left;
    while (node != null && node->key != key) {
        parent = node;
        node = child(node, key);
    }
    return node;
}

bool contains(data_t key) {
    Node* parent;
    leaveQ();
    Node* node = descend(key, parent);
    bool found = node != null && !node->deleted;
    enterQ();
    return found;
}

bool add(data_t key) {
    Node* parent;
    leaveQ();
    Node* node = descend(key, parent);
    Node* target = node == null ? parent : node;
    lock(target->lock);
    bool done = !target->removed && (node != null || child(parent, key) == null);
    if (done && node != null) node->deleted = false;
    if (done && node == null && key < parent->key) parent->left = new Node{key};
    else if (done && node == null) parent->right = new Node{key};
    unlock(target->lock);
    enterQ();
    return done;
}

void remove(data_t key) {
    Node* parent;
    leaveQ();
    Node* node = descend(key, parent);
    if (node != null) {
        lock(node->lock);
        node->deleted = true;
        unlock(node->lock);
    }
    enterQ();
}

void tidy(data_t key) {
    Node* parent;
    leaveQ();
    Node* node = descend(key, parent);
    if (node != null) {
        lock(parent->lock);
        lock(node->lock);
        bool goes = !parent->removed && child(parent, key) == node && node->deleted &&
                    (node->left == null || node->right == null);
        if (goes) {
            Node* heir = node->left == null ? node->right : node->left;
            if (key < parent->key) parent->left = heir;
            else parent->right = heir;
            node->removed = true;
        }
        unlock(node->lock);
        unlock(parent->lock);
        if (goes) retire(node);
    }
    enterQ();
}
