// A hash map whose entries stay and whose values are replaced, as in Click's table, with hazard pointers on the values.
// slow check: verify --spec hp => proved
#define BUCKETS 2
struct Value { data_t data; };
struct Entry { data_t key; Value* value; Entry* next; };
Entry* Table[BUCKETS];

inline Entry* entry_for(data_t key) {
    Entry** link = &Table[key % BUCKETS];
    while (true) {
        Entry* entry = *link;
        if (entry == null) {
            entry = new Entry{key};
            if (CAS(*link, null, entry)) return entry;
            delete entry;
        } else if (entry->key == key) {
            return entry;
        } else {
            link = &entry->next;
        }
    }
}

data_t get(data_t key) {
    Entry* entry = entry_for(key);
    Value* value;
    do {
        value = entry->value;
        protect0(value);
    } while (value != entry->value);
    data_t data = value == null ? EMPTY : value->data;
    unprotect0();
    return data;
}

inline void replace(data_t key, Value* value) {
    Value* old = exchange(entry_for(key)->value, value);
    if (old != null) retire(old);
}

void put(data_t key, data_t data) { replace(key, new Value{data}); }
void remove(data_t key) { replace(key, null); }
