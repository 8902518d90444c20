// Alexandrescu and Michael's write-rarely read-many map.
// check: verify --spec hp => proved
#define N 3
struct Map { int size; data_t keys[N]; };
Map* Current;
void init() { Current = new Map(); }
bool lookup(data_t key) {
    Map* map;
    do { map = Current; protect0(map); } while (map != Current);
    bool found = false;
    for (int i = 0; i < map->size; i++) if (map->keys[i] == key) found = true;
    unprotect0();
    return found;
}
void update(data_t key) {
    while (true) {
        Map* old;
        do { old = Current; protect0(old); } while (old != Current);
        Map* copy = new Map();
        int size = old->size < N ? old->size : 0;
        for (int i = 0; i < size; i++) copy->keys[i] = old->keys[i];
        copy->keys[size] = key;
        copy->size = size + 1;
        if (CAS(Current, old, copy)) { unprotect0(); retire(old); return; }
        delete copy;
    }
}
