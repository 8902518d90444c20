// A hash table with a lock for each bucket. Lookups take no lock; remove waits for the readers, then frees.
// check: verify --spec rcu => proved
struct Node {
    data_t key;
    Node* next;
};

Node* Buckets[4];
lock_t Locks[4];

inline int bucket_of(data_t key) {
    return key % 4;
}

bool contains(data_t key) {
    rcu_read_lock();
    Node* curr = Buckets[bucket_of(key)];
    while (curr != null && curr->key != key) curr = curr->next;
    rcu_read_unlock();
    return curr != null;
}

bool add(data_t key) {
    int bucket = bucket_of(key);
    lock(Locks[bucket]);
    Node* curr = Buckets[bucket];
    while (curr != null && curr->key != key) curr = curr->next;
    if (curr == null) {
        Node* node = new Node();
        node->key = key;
        node->next = Buckets[bucket];
        Buckets[bucket] = node;
    }
    unlock(Locks[bucket]);
    return curr == null;
}

bool remove(data_t key) {
    int bucket = bucket_of(key);
    lock(Locks[bucket]);
    Node* prev = null;
    Node* curr = Buckets[bucket];
    while (curr != null && curr->key != key) {
        prev = curr;
        curr = curr->next;
    }
    if (curr == null) {
        unlock(Locks[bucket]);
        return false;
    }
    if (prev == null) {
        Buckets[bucket] = curr->next;
    } else {
        prev->next = curr->next;
    }
    unlock(Locks[bucket]);
    synchronize_rcu();
    free(curr);
    return true;
}
