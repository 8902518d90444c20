// The leaf level of Lehman and Yao's B-link tree: a leaf's page is replaced by a copy, and a full leaf splits to the right.
// check: verify --spec rcu => proved
struct Page { int count; data_t keys[2]; };
struct Leaf { data_t high; lock_t lock; Page* page; Leaf* right; };
Leaf* First;

void init() {
    First = new Leaf{MAX_VAL};
    First->page = new Page();
}

inline Leaf* move_right(data_t key) {
    Leaf* leaf = First;
    while (leaf->high <= key) leaf = leaf->right;
    return leaf;
}

bool contains(data_t key) {
    rcu_read_lock();
    Page* page = rcu_dereference(move_right(key)->page);
    bool found = false;
    for (int i = 0; i < page->count; i++) found = found || page->keys[i] == key;
    rcu_read_unlock();
    return found;
}

void add(data_t key) {
    Leaf* leaf = move_right(key);
    lock(leaf->lock);
    while (leaf->high <= key) {
        Leaf* right = leaf->right;
        lock(right->lock);
        unlock(leaf->lock);
        leaf = right;
    }
    Page* old = leaf->page;
    Page* page = new Page();
    page->keys[0] = key;
    page->count = 1;
    if (old->count == 2) {
        Leaf* right = new Leaf{leaf->high};
        right->page = new Page();
        right->page->keys[0] = old->keys[1];
        right->page->count = 1;
        right->right = leaf->right;
        leaf->right = right;
        leaf->high = old->keys[1];
    }
    if (old->count > 0) {
        page->keys[1] = old->keys[0];
        page->count = 2;
    }
    rcu_assign_pointer(leaf->page, page);
    unlock(leaf->lock);
    synchronize_rcu();
    delete old;
}
