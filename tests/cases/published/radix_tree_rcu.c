// A radix tree of two levels, as in Linux: an inner node is removed once it is empty.
// check: verify --spec rcu => proved
struct Item { data_t key; };
struct Inner { Item* slots[2]; };
Inner* Root[2];
lock_t Lock;
bool lookup(data_t key) {
    bool found = false;
    rcu_read_lock();
    Inner* inner = Root[key % 2];
    if (inner != null) {
        Item* item = inner->slots[key / 2 % 2];
        found = item != null && item->key == key;
    }
    rcu_read_unlock();
    return found;
}
void insert(data_t key) {
    lock(Lock);
    Inner* inner = Root[key % 2];
    if (inner == null) { inner = new Inner(); Root[key % 2] = inner; }
    if (inner->slots[key / 2 % 2] == null) inner->slots[key / 2 % 2] = new Item{key};
    unlock(Lock);
}
void erase(data_t key) {
    lock(Lock);
    Inner* inner = Root[key % 2];
    if (inner != null) {
        Item* item = inner->slots[key / 2 % 2];
        inner->slots[key / 2 % 2] = null;
        if (item != null) retire(item);
        if (inner->slots[0] == null && inner->slots[1] == null) { Root[key % 2] = null; retire(inner); }
    }
    unlock(Lock);
}
