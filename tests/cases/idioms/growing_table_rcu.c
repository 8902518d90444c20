// A table under RCU whose size, at most its array's length, is a divisor.
struct Tab {
    int size;
    data_t slot[4];
};
Tab* Cur;
lock_t M;
void init() {
    Cur = new Tab();
    Cur->size = 1;
}
data_t get(data_t k) {
    rcu_read_lock();
    Tab* t = Cur;
    data_t v = t->slot[k % t->size];
    rcu_read_unlock();
    return v;
}
void grow() {
    lock(M);
    Tab* o = Cur;
    if (o->size >= 4) {
        unlock(M);
        return;
    }
    Tab* t = new Tab();
    t->size = o->size + 1;
    for (int i = 0; i < o->size; i++) t->slot[i] = o->slot[i];
    Cur = t;
    unlock(M);
    synchronize_rcu();
    free(o);
}
