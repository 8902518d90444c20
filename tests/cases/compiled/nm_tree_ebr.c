// Natarajan and Mittal's external search tree, with the flag and the tag in the two low bits of an edge. Epochs.
// check: explore --spec ebr --ops 2,2 => bounded
#define FLAG 1
#define TAG 2
struct Node { data_t key; Node *left, *right; };
struct Seek { Node *ancestor, *successor, *parent, *leaf; };
Node* Root;

inline Node* address(Node* edge) { return (Node*)((uintptr_t)edge & ~(FLAG | TAG)); }
inline bool has(Node* edge, uintptr_t bit) { return (uintptr_t)edge & bit; }
inline Node* with(Node* edge, uintptr_t bit) { return (Node*)((uintptr_t)edge | bit); }
inline Node** toward(Node* node, data_t key) { return key < node->key ? &node->left : &node->right; }

void init() {
    Node* s = new Node{MAX_VAL, new Node{MAX_VAL}, new Node{MAX_VAL}};
    Root = new Node{MAX_VAL, s, new Node{MAX_VAL}};
}

inline void seek(data_t key, Seek& r) {
    r.ancestor = Root;
    r.successor = r.parent = address(r.ancestor->left);
    Node* above = r.parent->left;
    r.leaf = address(above);
    Node* below = r.leaf->left;
    while (address(below) != null) {
        if (!has(above, TAG)) {
            r.ancestor = r.parent;
            r.successor = r.leaf;
        }
        r.parent = r.leaf;
        r.leaf = address(below);
        above = below;
        below = *toward(r.leaf, key);
    }
}

inline bool cleanup(data_t key, Seek& r) {
    Node** child = toward(r.parent, key);
    Node** sibling = key < r.parent->key ? &r.parent->right : &r.parent->left;
    if (!has(*child, FLAG)) sibling = child;
    Node* edge = *sibling;
    while (!CAS(*sibling, edge, with(edge, TAG))) edge = *sibling;
    Node* kept = address(edge);
    if (!CAS(*toward(r.ancestor, key), r.successor, has(edge, FLAG) ? with(kept, FLAG) : kept)) return false;
    for (Node* node = r.successor; node != kept;) {
        Node *left = address(node->left), *right = address(node->right);
        bool go_left = node == r.parent ? left == kept : key < node->key;
        retire(go_left ? right : left);
        retire(node);
        node = go_left ? left : right;
    }
    return true;
}

bool contains(data_t key) {
    Seek r;
    leaveQ();
    seek(key, r);
    bool found = r.leaf->key == key;
    enterQ();
    return found;
}

bool add(data_t key) {
    Seek r;
    leaveQ();
    while (true) {
        seek(key, r);
        data_t other = r.leaf->key;
        if (other == key) { enterQ(); return false; }
        Node* leaf = new Node{key};
        Node* inner = key < other ? new Node{other, leaf, r.leaf} : new Node{key, r.leaf, leaf};
        if (CAS(*toward(r.parent, key), r.leaf, inner)) { enterQ(); return true; }
        delete leaf;
        delete inner;
        Node* seen = *toward(r.parent, key);
        if (address(seen) == r.leaf && seen != r.leaf) cleanup(key, r);
    }
}

bool remove(data_t key) {
    Seek r;
    Node* victim = null;
    leaveQ();
    while (true) {
        seek(key, r);
        if (victim == null) {
            if (r.leaf->key != key) break;
            Node* seen = __sync_val_compare_and_swap(toward(r.parent, key), r.leaf, with(r.leaf, FLAG));
            if (seen == r.leaf) victim = r.leaf;
            else if (address(seen) != r.leaf) continue;
        } else if (r.leaf != victim) {
            break;
        }
        if (cleanup(key, r) && victim != null) break;
    }
    enterQ();
    return victim != null;
}
