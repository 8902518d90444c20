// Linux's RCU list with replacement: list_replace_rcu and kfree_rcu, with a lookup that takes a counted reference.
// check: verify --spec rcu => proved
struct Item { data_t key; int refs; Item* next; };
Item* First;
lock_t Lock;
inline void put(Item* item) { if (fetch_add(item->refs, -1) == 1) retire(item); }
data_t use(data_t key) {
    rcu_read_lock();
    Item* item = First;
    while (item != null && item->key != key) item = item->next;
    if (item != null) {
        int refs;
        do { refs = item->refs; } while (refs != 0 && !CAS(item->refs, refs, refs + 1));
        if (refs == 0) item = null;
    }
    rcu_read_unlock();
    if (item == null) return EMPTY;
    data_t found = item->key;
    put(item);
    return found;
}
void replace(data_t key) {
    Item* fresh = new Item{key, 1};
    lock(Lock);
    Item** link = &First;
    while (*link != null && (*link)->key != key) link = &(*link)->next;
    Item* old = *link;
    if (old != null) fresh->next = old->next;
    *link = fresh;
    unlock(Lock);
    if (old != null) put(old);
}
