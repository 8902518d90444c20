// Herlihy, Lev, Luchangco and Shavit's lazy skip list, with two levels. Epochs.
// slow check: verify --spec ebr => proved
struct Node { data_t key; bool marked, linked, tall; lock_t lock; Node *low, *high; };
struct Window { Node *pred0, *succ0, *pred1, *succ1; };
Node* Head;

void init() {
    Node* tail = new Node{MAX_VAL, false, true, true};
    Head = new Node{MIN_VAL, false, true, true};
    Head->low = Head->high = tail;
}

inline void find(data_t key, Window& w) {
    Node* pred = Head;
    Node* curr = pred->high;
    while (curr->key < key) { pred = curr; curr = pred->high; }
    w.pred1 = pred;
    w.succ1 = curr;
    curr = pred->low;
    while (curr->key < key) { pred = curr; curr = pred->low; }
    w.pred0 = pred;
    w.succ0 = curr;
}

bool contains(data_t key) {
    Window w;
    leaveQ();
    find(key, w);
    bool found = w.succ0->key == key && w.succ0->linked && !w.succ0->marked;
    enterQ();
    return found;
}

bool add(data_t key) {
    Window w;
    bool tall = key % 2 == 0;
    leaveQ();
    while (true) {
        find(key, w);
        if (w.succ0->key == key) {
            if (w.succ0->marked) continue;
            enterQ();
            return false;
        }
        lock(w.pred0->lock);
        bool both = tall && w.pred1 != w.pred0;
        if (both) lock(w.pred1->lock);
        bool valid = !w.pred0->marked && !w.succ0->marked && w.pred0->low == w.succ0;
        if (tall) valid = valid && !w.pred1->marked && !w.succ1->marked && w.pred1->high == w.succ1;
        if (valid) {
            Node* node = new Node{key, false, false, tall};
            node->low = w.succ0;
            if (tall) node->high = w.succ1;
            w.pred0->low = node;
            if (tall) w.pred1->high = node;
            node->linked = true;
        }
        if (both) unlock(w.pred1->lock);
        unlock(w.pred0->lock);
        if (valid) { enterQ(); return true; }
    }
}

bool remove(data_t key) {
    Window w;
    leaveQ();
    find(key, w);
    Node* victim = w.succ0;
    if (victim->key != key || !victim->linked) { enterQ(); return false; }
    lock(victim->lock);
    if (victim->marked) { unlock(victim->lock); enterQ(); return false; }
    victim->marked = true;
    bool tall = victim->tall;
    while (true) {
        lock(w.pred0->lock);
        bool both = tall && w.pred1 != w.pred0;
        if (both) lock(w.pred1->lock);
        bool valid = !w.pred0->marked && w.pred0->low == victim;
        if (tall) valid = valid && !w.pred1->marked && w.pred1->high == victim;
        if (valid) {
            if (tall) w.pred1->high = victim->high;
            w.pred0->low = victim->low;
            unlock(victim->lock);
        }
        if (both) unlock(w.pred1->lock);
        unlock(w.pred0->lock);
        if (valid) break;
        find(key, w);
    }
    retire(victim);
    enterQ();
    return true;
}
