// Howard and Walpole's relativistic search tree, without balancing. A node with two children gives way to a copy of
// its successor, which is unlinked after a grace period.
// slow check: verify --spec rcu => proved
struct Node { data_t key; Node *left, *right; };
Node* Root;
lock_t Writers;

bool contains(data_t key) {
    rcu_read_lock();
    Node* node = Root;
    while (node != null && node->key != key) node = key < node->key ? node->left : node->right;
    rcu_read_unlock();
    return node != null;
}

inline Node** locate(data_t key) {
    Node** link = &Root;
    while (*link != null && (*link)->key != key) link = key < (*link)->key ? &(*link)->left : &(*link)->right;
    return link;
}

void add(data_t key) {
    lock(Writers);
    Node** link = locate(key);
    if (*link == null) *link = new Node{key};
    unlock(Writers);
}

void remove(data_t key) {
    lock(Writers);
    Node** link = locate(key);
    Node* node = *link;
    if (node != null && (node->left == null || node->right == null)) {
        *link = node->left != null ? node->left : node->right;
    } else if (node != null) {
        Node* parent = node;
        Node* heir = node->right;
        while (heir->left != null) {
            parent = heir;
            heir = heir->left;
        }
        Node* copy = new Node{heir->key, node->left, node->right};
        *link = copy;
        synchronize_rcu();
        if (parent == node) copy->right = heir->right;
        else parent->left = heir->right;
        retire(heir);
    }
    unlock(Writers);
    if (node != null) retire(node);
}
