// A map made of three structs, with epochs. Entries stay for good, and their values are replaced and retired.
// check: verify --spec ebr => proved
struct Value {
    data_t data;
};

struct Entry {
    data_t key;
    Value* value;
    Entry* next;
};

struct Registry {
    Entry* first;
};

Registry* Map;

void init() {
    Map = new Registry();
}

inline Entry* find(Entry* entry, data_t key) {
    while (entry != null && entry->key != key) entry = entry->next;
    return entry;
}

inline Entry* find_or_add(data_t key) {
    while (true) {
        Entry* first = Map->first;
        Entry* entry = find(first, key);
        if (entry != null) return entry;
        entry = new Entry();
        entry->key = key;
        entry->next = first;
        if (CAS(Map->first, first, entry)) return entry;
        free(entry);
    }
}

data_t get(data_t key) {
    Entry* entry = find(Map->first, key);
    if (entry == null) return EMPTY;
    data_t data = EMPTY;
    leaveQ();
    Value* value = entry->value;
    if (value != null) data = value->data;
    enterQ();
    return data;
}

void put(data_t key, data_t data) {
    Value* fresh = new Value();
    fresh->data = data;
    Entry* entry = find_or_add(key);
    Value* old = entry->value;
    while (!CAS(entry->value, old, fresh)) old = entry->value;
    if (old != null) retire(old);
}
