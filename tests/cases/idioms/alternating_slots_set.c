// Michael's set, whose two hazard slots swap roles at each node.
struct N {
    data_t k;
    N* nx;
};
N* First;
static void hold(bool side, N* p) {
    if (side)
        protect1(p);
    else
        protect0(p);
}
void init() {
    First = new N();
    First->k = MIN_VAL;
}
static bool find(data_t k, N*& prev, N*& cur, N*& next) {
retry:
    bool side = false;
    prev = First;
    cur = prev->nx;
    while (true) {
        if (cur == null) return false;
        hold(side, cur);
        if (prev->nx != cur) goto retry;
        next = cur->nx;
        if (is_marked(next)) {
            next = unmark(next);
            if (!CAS(prev->nx, cur, next)) goto retry;
            retire(cur);
        } else {
            data_t ck = cur->k;
            if (ck >= k) return ck == k;
            prev = cur;
            side = !side;
        }
        cur = next;
    }
}
bool add(data_t k) {
    N* n = new N();
    n->k = k;
    N *p, *c, *x;
    while (true) {
        if (find(k, p, c, x)) {
            delete n;
            return false;
        }
        n->nx = c;
        if (CAS(p->nx, c, n)) return true;
    }
}
bool del(data_t k) {
    N *p, *c, *x;
    while (true) {
        if (!find(k, p, c, x)) return false;
        if (!CAS(c->nx, x, mark(x))) continue;
        if (CAS(p->nx, c, x)) retire(c);
        return true;
    }
}
