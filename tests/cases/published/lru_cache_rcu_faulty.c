// A cache whose entries are on a hash chain and on a doubly linked LRU list. Lookups use RCU; a lock guards all changes.
// Slip: get moves an entry that has been evicted.
// check: verify --spec rcu => violation null-dereference
#define BUCKETS 2
struct Entry { data_t key, value; bool dead; Entry *chain, *newer, *older; };
Entry* Table[BUCKETS];
Entry *Newest, *Oldest;
lock_t Lock;

inline Entry* lookup(data_t key) {
    Entry* e = Table[key % BUCKETS];
    while (e != null && e->key != key) e = e->chain;
    return e;
}

inline void lru_remove(Entry* e) {
    if (e->newer != null) e->newer->older = e->older;
    else Newest = e->older;
    if (e->older != null) e->older->newer = e->newer;
    else Oldest = e->newer;
}

inline void lru_push(Entry* e) {
    e->newer = null;
    e->older = Newest;
    if (Newest != null) Newest->newer = e;
    else Oldest = e;
    Newest = e;
}

data_t get(data_t key) {
    data_t value = EMPTY;
    rcu_read_lock();
    Entry* e = lookup(key);
    if (e != null) {
        value = e->value;
        lock(Lock);
        {
            lru_remove(e);
            lru_push(e);
        }
        unlock(Lock);
    }
    rcu_read_unlock();
    return value;
}

void put(data_t key, data_t value) {
    lock(Lock);
    if (lookup(key) == null) {
        Entry* e = new Entry{key, value, false, Table[key % BUCKETS]};
        lru_push(e);
        rcu_assign_pointer(Table[key % BUCKETS], e);
    }
    unlock(Lock);
}

void evict() {
    lock(Lock);
    Entry* victim = Oldest;
    if (victim != null) {
        Entry** link = &Table[victim->key % BUCKETS];
        while (*link != victim) link = &(*link)->chain;
        *link = victim->chain;
        lru_remove(victim);
        victim->dead = true;
    }
    unlock(Lock);
    if (victim != null) retire(victim);
}
