// After Arbel and Attiya's Citrus tree: updates lock and validate. Only a node with at most one child is removed.
// check: verify --spec rcu => proved
struct Node { data_t key; bool marked; lock_t lock; Node* child[2]; };
struct Spot { Node *prev, *curr; int side; };
Node* Root;

void init() { Root = new Node{MAX_VAL}; }

inline void get(data_t key, Spot& s) {
    s.prev = Root;
    s.side = 0;
    s.curr = s.prev->child[0];
    while (s.curr != null && s.curr->key != key) {
        s.prev = s.curr;
        s.side = key < s.curr->key ? 0 : 1;
        s.curr = s.prev->child[s.side];
    }
}

bool contains(data_t key) {
    Spot s;
    rcu_read_lock();
    get(key, s);
    rcu_read_unlock();
    return s.curr != null;
}

bool add(data_t key) {
    Spot s;
    rcu_read_lock();
    while (true) {
        get(key, s);
        if (s.curr != null) break;
        lock(s.prev->lock);
        bool valid = !s.prev->marked && s.prev->child[s.side] == null;
        if (valid) s.prev->child[s.side] = new Node{key};
        unlock(s.prev->lock);
        if (valid) break;
    }
    rcu_read_unlock();
    return s.curr == null;
}

bool remove(data_t key) {
    Spot s;
    rcu_read_lock();
    while (true) {
        get(key, s);
        if (s.curr == null) break;
        lock(s.prev->lock);
        lock(s.curr->lock);
        bool valid = !s.prev->marked && !s.curr->marked && s.prev->child[s.side] == s.curr;
        bool simple = valid && (s.curr->child[0] == null || s.curr->child[1] == null);
        if (simple) {
            s.curr->marked = true;
            s.prev->child[s.side] = s.curr->child[0] == null ? s.curr->child[1] : s.curr->child[0];
        }
        unlock(s.curr->lock);
        unlock(s.prev->lock);
        if (simple) retire(s.curr);
        if (valid) break;
    }
    rcu_read_unlock();
    return s.curr != null;
}
