// A hash table that is resized by copying. Lookups take no lock; the old table and its nodes are freed after a grace period.
// slow check: verify --spec rcu => proved
#define MAX_BUCKETS 4
struct Node { data_t key; Node* next; };
struct Table { int size; Node* buckets[MAX_BUCKETS]; };
Table* Current;
lock_t Writers;

void init() { Current = new Table{1}; }

bool contains(data_t key) {
    rcu_read_lock();
    Table* table = rcu_dereference(Current);
    Node* node = table->buckets[key % table->size];
    while (node != null && node->key != key) node = node->next;
    rcu_read_unlock();
    return node != null;
}

inline Node** locate(Table* table, data_t key) {
    Node** link = &table->buckets[key % table->size];
    while (*link != null && (*link)->key != key) link = &(*link)->next;
    return link;
}

bool add(data_t key) {
    lock(Writers);
    Node** link = locate(Current, key);
    bool absent = *link == null;
    if (absent) *link = new Node{key};
    unlock(Writers);
    return absent;
}

bool remove(data_t key) {
    lock(Writers);
    Node** link = locate(Current, key);
    Node* node = *link;
    if (node != null) *link = node->next;
    unlock(Writers);
    if (node != null) retire(node);
    return node != null;
}

void resize() {
    lock(Writers);
    Table* old = Current;
    Table* fresh = new Table{old->size < MAX_BUCKETS ? 2 * old->size : 1};
    for (int i = 0; i < old->size; i++) {
        for (Node* node = old->buckets[i]; node != null; node = node->next) {
            int j = node->key % fresh->size;
            fresh->buckets[j] = new Node{node->key, fresh->buckets[j]};
        }
    }
    rcu_assign_pointer(Current, fresh);
    unlock(Writers);
    synchronize_rcu();
    for (int i = 0; i < old->size; i++) {
        Node* node = old->buckets[i];
        while (node != null) {
            Node* next = node->next;
            free(node);
            node = next;
        }
    }
    free(old);
}
