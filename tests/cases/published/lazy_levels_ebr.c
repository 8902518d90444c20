// Herlihy, Lev, Luchangco and Shavit's lazy skip list, with loops over its levels. Epochs.
// slow check: verify --spec ebr => proved
#define LEVELS 2
struct Node { data_t key; int top; bool marked, linked; lock_t lock; Node* next[LEVELS]; };
Node* Head;

void init() {
    Node* tail = new Node{MAX_VAL, LEVELS - 1, false, true};
    Head = new Node{MIN_VAL, LEVELS - 1, false, true};
    for (int level = 0; level < LEVELS; level++) Head->next[level] = tail;
}

inline void find(data_t key, Node** preds, Node** succs) {
    Node* pred = Head;
    for (int level = LEVELS - 1; level >= 0; level--) {
        Node* curr = pred->next[level];
        while (curr->key < key) {
            pred = curr;
            curr = pred->next[level];
        }
        preds[level] = pred;
        succs[level] = curr;
    }
}

inline void lock_all(Node** preds, int top) {
    for (int level = 0; level <= top; level++)
        if (level == 0 || preds[level] != preds[level - 1]) lock(preds[level]->lock);
}

inline void unlock_all(Node** preds, int top) {
    for (int level = 0; level <= top; level++)
        if (level == 0 || preds[level] != preds[level - 1]) unlock(preds[level]->lock);
}

bool contains(data_t key) {
    Node *preds[LEVELS], *succs[LEVELS];
    leaveQ();
    find(key, preds, succs);
    bool found = succs[0]->key == key && succs[0]->linked && !succs[0]->marked;
    enterQ();
    return found;
}

bool add(data_t key) {
    Node *preds[LEVELS], *succs[LEVELS];
    int top = 0;
    while (top < LEVELS - 1 && nondet()) top++;
    leaveQ();
    while (true) {
        find(key, preds, succs);
        if (succs[0]->key == key) {
            if (succs[0]->marked) continue;
            enterQ();
            return false;
        }
        lock_all(preds, top);
        bool valid = true;
        for (int level = 0; valid && level <= top; level++)
            valid = !preds[level]->marked && !succs[level]->marked && preds[level]->next[level] == succs[level];
        if (valid) {
            Node* node = new Node{key, top};
            for (int level = 0; level <= top; level++) node->next[level] = succs[level];
            for (int level = 0; level <= top; level++) preds[level]->next[level] = node;
            node->linked = true;
        }
        unlock_all(preds, top);
        if (valid) { enterQ(); return true; }
    }
}

bool remove(data_t key) {
    Node *preds[LEVELS], *succs[LEVELS];
    leaveQ();
    find(key, preds, succs);
    Node* victim = succs[0];
    if (victim->key != key || !victim->linked) { enterQ(); return false; }
    lock(victim->lock);
    if (victim->marked) { unlock(victim->lock); enterQ(); return false; }
    victim->marked = true;
    int top = victim->top;
    while (true) {
        lock_all(preds, top);
        bool valid = true;
        for (int level = 0; valid && level <= top; level++)
            valid = !preds[level]->marked && preds[level]->next[level] == victim;
        if (valid) {
            for (int level = top; level >= 0; level--) preds[level]->next[level] = victim->next[level];
            unlock(victim->lock);
        }
        unlock_all(preds, top);
        if (valid) break;
        find(key, preds, succs);
    }
    retire(victim);
    enterQ();
    return true;
}
