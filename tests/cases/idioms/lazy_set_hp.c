// The lazy list with hazard pointers: a predecessor that is not flagged is still linked.
struct Node {
    data_t key;
    bool gone;
    lock_t lock;
    Node* next;
};
Node* Head;
void init() {
    Head = new Node();
    Head->key = MIN_VAL;
    Node* t = new Node();
    t->key = MAX_VAL;
    Head->next = t;
}
static void locate(data_t key, Node*& pred, Node*& cur) {
again:
    pred = Head;
    while (true) {
        cur = pred->next;
        protect0(cur);
        if (pred->next != cur || pred->gone) goto again;
        if (cur->key >= key) return;
        protect1(cur);
        pred = cur;
    }
}
bool has(data_t key) {
    Node *p, *c;
    locate(key, p, c);
    return c->key == key && !c->gone;
}
bool add(data_t key) {
    while (true) {
        Node *p, *c;
        locate(key, p, c);
        lock(p->lock);
        if (!p->gone && p->next == c) {
            bool fresh = c->key != key;
            if (fresh) {
                Node* n = new Node();
                n->key = key;
                n->next = c;
                p->next = n;
            }
            unlock(p->lock);
            return fresh;
        }
        unlock(p->lock);
    }
}
bool rem(data_t key) {
    while (true) {
        Node *p, *c;
        locate(key, p, c);
        if (c->key != key) return false;
        lock(p->lock);
        lock(c->lock);
        bool ok = !p->gone && !c->gone && p->next == c;
        if (ok) {
            c->gone = true;
            p->next = c->next;
        }
        unlock(c->lock);
        unlock(p->lock);
        if (ok) {
            retire(c);
            return true;
        }
    }
}
