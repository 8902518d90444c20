// An internal search tree with Bayer and Schkolnick's lock coupling. Nodes are freed at once.
// slow check: verify --spec immediate => proved
struct Node { data_t key; Node *left, *right; lock_t lock; };
Node* Root;

void init() { Root = new Node{MAX_VAL}; }

// Returns the node with the key, or null. It and the parent are locked.
inline Node* find(data_t key, Node*& parent) {
    parent = Root;
    lock(parent->lock);
    Node* node = parent->left;
    while (node != null) {
        lock(node->lock);
        if (node->key == key) break;
        unlock(parent->lock);
        parent = node;
        node = key < node->key ? node->left : node->right;
    }
    return node;
}

bool add(data_t key) {
    Node* parent;
    Node* node = find(key, parent);
    if (node != null) unlock(node->lock);
    else if (key < parent->key) parent->left = new Node{key};
    else parent->right = new Node{key};
    unlock(parent->lock);
    return node == null;
}

inline void splice(Node* parent, Node* node) {
    Node* rest = node->left != null ? node->left : node->right;
    if (parent->left == node) parent->left = rest;
    else parent->right = rest;
    unlock(node->lock);
    delete node;
}

bool remove(data_t key) {
    Node* parent;
    Node* node = find(key, parent);
    if (node != null && (node->left == null || node->right == null)) {
        splice(parent, node);
    } else if (node != null) {
        Node* above = node;
        Node* heir = node->right;
        lock(heir->lock);
        while (heir->left != null) {
            Node* next = heir->left;
            lock(next->lock);
            if (above != node) unlock(above->lock);
            above = heir;
            heir = next;
        }
        node->key = heir->key;
        splice(above, heir);
        if (above != node) unlock(above->lock);
        unlock(node->lock);
    }
    unlock(parent->lock);
    return node != null;
}
