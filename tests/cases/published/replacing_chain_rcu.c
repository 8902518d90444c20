// A hash chain with back links, as in Linux: a writer removes or replaces an entry without a second walk.
// slow check: verify --spec rcu => proved
struct Entry { data_t key, value; Entry *next, *prev; };
Entry* First;
lock_t Lock;

inline Entry* find(data_t key) {
    Entry* e = First;
    while (e != null && e->key != key) e = e->next;
    return e;
}

inline void redirect(Entry* old, Entry* to) {
    if (old->prev == null) First = to;
    else old->prev->next = to;
}

data_t get(data_t key) {
    rcu_read_lock();
    Entry* e = find(key);
    data_t value = e == null ? EMPTY : e->value;
    rcu_read_unlock();
    return value;
}

void put(data_t key, data_t value) {
    Entry* e = new Entry{key, value};
    lock(Lock);
    Entry* old = find(key);
    if (old == null) {
        e->next = First;
        First = e;
    } else {
        e->next = old->next;
        e->prev = old->prev;
        redirect(old, e);
    }
    if (e->next != null) e->next->prev = e;
    unlock(Lock);
    if (old != null) retire(old);
}

void erase(data_t key) {
    lock(Lock);
    Entry* old = find(key);
    if (old != null) {
        redirect(old, old->next);
        if (old->next != null) old->next->prev = old->prev;
    }
    unlock(Lock);
    if (old != null) retire(old);
}
