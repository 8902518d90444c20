// A list under RCU whose entries are counted, and outlive the read section.
struct Obj {
    data_t id;
    int refs;
    Obj* next;
};
Obj* Head;
lock_t L;
void init() {
    Head = new Obj();
    Head->refs = 1;
}
static void put(Obj* o) {
    if (fetch_add(o->refs, -1) == 1) retire(o);
}
void create(data_t id) {
    Obj* o = new Obj();
    o->id = id;
    o->refs = 1;
    lock(L);
    o->next = Head->next;
    Head->next = o;
    unlock(L);
}
data_t use(data_t id) {
    rcu_read_lock();
    Obj* o = Head->next;
    while (o != null && o->id != id) o = o->next;
    while (o != null) {
        int c = o->refs;
        if (c == 0)
            o = null;
        else if (CAS(o->refs, c, c + 1))
            break;
    }
    rcu_read_unlock();
    if (o == null) return EMPTY;
    data_t r = o->id;
    put(o);
    return r;
}
void destroy(data_t id) {
    lock(L);
    Obj* prev = Head;
    Obj* o = prev->next;
    while (o != null && o->id != id) {
        prev = o;
        o = o->next;
    }
    if (o != null) prev->next = o->next;
    unlock(L);
    if (o != null) put(o);
}
