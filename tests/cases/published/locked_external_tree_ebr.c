// An external search tree after David, Guerraoui and Trigonakis: updates lock one or two routers and validate.
// slow check: verify --spec ebr => proved
struct Node { data_t key; Node *left, *right; bool removed; lock_t lock; };
Node* Root;

void init() { Root = new Node{MAX_VAL, new Node{MIN_VAL}, new Node{MAX_VAL}}; }

inline Node* child(Node* node, data_t key) { return key < node->key ? node->left : node->right; }

inline void set_child(Node* node, data_t key, Node* to) {
    if (key < node->key) node->left = to;
    else node->right = to;
}

inline Node* search(data_t key, Node*& grand, Node*& parent) {
    grand = null;
    parent = Root;
    Node* node = parent->left;
    while (node->left != null) {
        grand = parent;
        parent = node;
        node = child(node, key);
    }
    return node;
}

bool add(data_t key) {
    Node *grand, *parent;
    leaveQ();
    Node* leaf = search(key, grand, parent);
    bool done = false;
    if (leaf->key != key) {
        lock(parent->lock);
        done = !parent->removed && child(parent, key) == leaf;
        if (done) {
            Node* fresh = new Node{key};
            set_child(parent, key, key < leaf->key ? new Node{leaf->key, fresh, leaf} : new Node{key, leaf, fresh});
        }
        unlock(parent->lock);
    }
    enterQ();
    return done;
}

bool remove(data_t key) {
    Node *grand, *parent;
    leaveQ();
    Node* leaf = search(key, grand, parent);
    bool done = false;
    if (leaf->key == key && grand != null) {
        lock(grand->lock);
        lock(parent->lock);
        done = !grand->removed && child(grand, key) == parent && child(parent, key) == leaf;
        if (done) {
            parent->removed = true;
            set_child(grand, key, parent->left == leaf ? parent->right : parent->left);
        }
        unlock(parent->lock);
        unlock(grand->lock);
    }
    if (done) {
        retire(parent);
        retire(leaf);
    }
    enterQ();
    return done;
}
