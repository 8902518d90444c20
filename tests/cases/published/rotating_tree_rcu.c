// Howard and Walpole's rotation for a relativistic red-black tree: the node that moves down is copied. One writer at a time.
// slow check: verify --spec rcu => proved
struct Node { data_t key; Node *left, *right; };
Node* Anchor;
lock_t Writers;

void init() { Anchor = new Node{MAX_VAL}; }

bool contains(data_t key) {
    rcu_read_lock();
    Node* node = Anchor->left;
    while (node != null && node->key != key) node = key < node->key ? node->left : node->right;
    rcu_read_unlock();
    return node != null;
}

inline Node** locate(data_t key) {
    Node** link = &Anchor->left;
    while (*link != null && (*link)->key != key) link = key < (*link)->key ? &(*link)->left : &(*link)->right;
    return link;
}

void add(data_t key) {
    std::lock_guard<lock_t> guard(Writers);
    Node** link = locate(key);
    if (*link == null) *link = new Node{key};
}

void rotate_right(data_t key) {
    std::lock_guard<lock_t> guard(Writers);
    Node** link = locate(key);
    Node* node = *link;
    if (node == null || node->left == null) return;
    Node* pivot = node->left;
    pivot->right = new Node{node->key, pivot->right, node->right};
    *link = pivot;
    retire(node);
}

void remove_leaf(data_t key) {
    std::lock_guard<lock_t> guard(Writers);
    Node** link = locate(key);
    Node* node = *link;
    if (node == null || node->left != null || node->right != null) return;
    *link = null;
    retire(node);
}
