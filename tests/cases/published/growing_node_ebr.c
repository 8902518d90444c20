// A node of Leis et al.'s adaptive radix tree with read-optimised write exclusion: it grows by being copied and replaced.
// check: verify --spec ebr => proved
struct Leaf { data_t key; };
struct Inner { bool obsolete, large; lock_t lock; Leaf *first, *second; };
Inner* Child;
lock_t ParentLock;

void init() { Child = new Inner(); }

bool contains(data_t key) {
    leaveQ();
    Inner* node = Child;
    Leaf* leaf = key % 2 == 0 ? node->first : node->second;
    bool found = leaf != null && leaf->key == key;
    enterQ();
    return found;
}

bool add(data_t key) {
    leaveQ();
    Inner* node = Child;
    lock(node->lock);
    bool done = !node->obsolete && (key % 2 == 0 ? node->first : node->second) == null;
    if (done && key % 2 == 0) {
        node->first = new Leaf{key};
    } else if (done && node->large) {
        node->second = new Leaf{key};
    } else if (done) {
        Inner* bigger = new Inner{false, true};
        bigger->first = node->first;
        bigger->second = new Leaf{key};
        lock(ParentLock);
        Child = bigger;
        unlock(ParentLock);
        node->obsolete = true;
        retire(node);
    }
    unlock(node->lock);
    enterQ();
    return done;
}

bool remove(data_t key) {
    leaveQ();
    Inner* node = Child;
    lock(node->lock);
    Leaf* leaf = node->obsolete ? null : key % 2 == 0 ? node->first : node->second;
    if (leaf != null && key % 2 == 0) node->first = null;
    if (leaf != null && key % 2 != 0) node->second = null;
    unlock(node->lock);
    if (leaf != null) retire(leaf);
    enterQ();
    return leaf != null;
}
