// An external binary search tree with epochs: keys are in the leaves. Searches take no lock; writers share one.
// check: verify --spec ebr => proved
struct Node {
    data_t key;
    Node* left;
    Node* right;
};

Node* Root;
lock_t Writers;

inline Node* make_node(data_t key, Node* left, Node* right) {
    Node* node = new Node();
    node->key = key;
    node->left = left;
    node->right = right;
    return node;
}

void init() {
    Root = make_node(MAX_VAL, make_node(MIN_VAL, null, null), make_node(MAX_VAL, null, null));
}

inline Node* find_leaf(data_t key, Node*& grandparent, Node*& parent) {
    grandparent = null;
    parent = Root;
    Node* node = parent->left;
    while (node->left != null) {
        grandparent = parent;
        parent = node;
        if (key < node->key) {
            node = node->left;
        } else {
            node = node->right;
        }
    }
    return node;
}

inline void replace_child(Node* parent, Node* child, Node* replacement) {
    if (parent->left == child) {
        parent->left = replacement;
    } else {
        parent->right = replacement;
    }
}

bool contains(data_t key) {
    Node *grandparent, *parent;
    leaveQ();
    Node* leaf = find_leaf(key, grandparent, parent);
    bool found = leaf->key == key;
    enterQ();
    return found;
}

bool add(data_t key) {
    Node *grandparent, *parent;
    lock(Writers);
    Node* leaf = find_leaf(key, grandparent, parent);
    data_t other = leaf->key;
    if (key < other) replace_child(parent, leaf, make_node(other, make_node(key, null, null), leaf));
    if (key > other) replace_child(parent, leaf, make_node(key, leaf, make_node(key, null, null)));
    unlock(Writers);
    return key != other;
}

bool remove(data_t key) {
    Node *grandparent, *parent;
    lock(Writers);
    Node* leaf = find_leaf(key, grandparent, parent);
    bool found = grandparent != null && leaf->key == key;
    if (found) {
        Node* sibling = parent->left;
        if (sibling == leaf) sibling = parent->right;
        replace_child(grandparent, parent, sibling);
        retire(parent);
        retire(leaf);
    }
    unlock(Writers);
    return found;
}
