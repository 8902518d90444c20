// A path-copying search tree in the style of Bonsai, without balancing. A writer publishes a new root and retires the old path.
// check: explore --spec rcu --ops 2,2 => bounded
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

inline bool present(data_t key) {
    Node* node = Root;
    while (node != null && node->key != key) node = key < node->key ? node->left : node->right;
    return node != null;
}

inline Node* copy(Node* node, List<Node*>& old) {
    old.add(node);
    return new Node{node->key, node->left, node->right};
}

// Copies the path to the key, and returns the link in the copy at which the key is or would be.
inline Node** copy_path(Node** link, data_t key, List<Node*>& old) {
    while (*link != null && (*link)->key != key) {
        Node* fresh = copy(*link, old);
        *link = fresh;
        link = key < fresh->key ? &fresh->left : &fresh->right;
    }
    return link;
}

inline void publish(Node* root, List<Node*>& old) {
    rcu_assign_pointer(Root, root);
    for (Node* node : old) retire(node);
}

bool add(data_t key) {
    std::lock_guard<lock_t> guard(Writers);
    if (present(key)) return false;
    List<Node*> old;
    Node* root = Root;
    *copy_path(&root, key, old) = new Node{key};
    publish(root, old);
    return true;
}

bool remove(data_t key) {
    std::lock_guard<lock_t> guard(Writers);
    if (!present(key)) return false;
    List<Node*> old;
    Node* root = Root;
    Node** link = copy_path(&root, key, old);
    Node* victim = *link;
    if (victim->left == null || victim->right == null) {
        *link = victim->left != null ? victim->left : victim->right;
        old.add(victim);
    } else {
        Node* heir = copy(victim, old);
        *link = heir;
        Node** low = &heir->right;
        while ((*low)->left != null) {
            *low = copy(*low, old);
            low = &(*low)->left;
        }
        Node* least = *low;
        heir->key = least->key;
        *low = least->right;
        old.add(least);
    }
    publish(root, old);
    return true;
}
