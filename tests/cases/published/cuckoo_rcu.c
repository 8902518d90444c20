// A cuckoo table after Fan, Andersen and Kaminsky: a writer copies an item to its other slot before it overwrites the first.
// check: verify --spec rcu => proved
struct Item { data_t key; };
Item *First[2], *Second[2];
lock_t Writers;

bool contains(data_t key) {
    rcu_read_lock();
    Item* item = First[key % 2];
    if (item == null || item->key != key) item = Second[key / 2 % 2];
    bool found = item != null && item->key == key;
    rcu_read_unlock();
    return found;
}

bool add(data_t key) {
    Item* item = new Item{key};
    std::lock_guard<lock_t> guard(Writers);
    Item* other = First[key % 2];
    if (other != null) {
        int slot = other->key / 2 % 2;
        if (Second[slot] != null) {
            delete item;
            return false;
        }
        Second[slot] = other;
    }
    First[key % 2] = item;
    return true;
}

bool remove(data_t key) {
    std::lock_guard<lock_t> guard(Writers);
    Item* item = First[key % 2];
    if (item != null && item->key == key) {
        First[key % 2] = null;
    } else {
        item = Second[key / 2 % 2];
        if (item == null || item->key != key) return false;
        Second[key / 2 % 2] = null;
    }
    retire(item);
    return true;
}
