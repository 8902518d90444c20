// Prokopec's concurrent hash trie, without compaction: an update replaces the branch below an indirection node.
// slow check: verify --spec ebr => proved
struct Indirection;
struct Branch { data_t keys[2]; Indirection* below[2]; };
struct Indirection { Branch* main; };
Indirection* Root;

void init() { Root = new Indirection{new Branch()}; }

inline Branch* copy(Branch* old) {
    Branch* fresh = new Branch();
    for (int i = 0; i < 2; i++) {
        fresh->keys[i] = old->keys[i];
        fresh->below[i] = old->below[i];
    }
    return fresh;
}

inline Branch* descend(data_t key, Indirection*& at, int& slot) {
    at = Root;
    for (int rest = key;; rest /= 2) {
        slot = rest % 2;
        Branch* branch = at->main;
        if (branch->keys[slot] == key || branch->below[slot] == null) return branch;
        at = branch->below[slot];
    }
}

bool add(data_t key) {
    Indirection* at;
    int slot;
    leaveQ();
    while (true) {
        Branch* old = descend(key, at, slot);
        if (old->keys[slot] == key) break;
        Branch* fresh = copy(old);
        Indirection* deeper = null;
        if (old->keys[slot] == 0) fresh->keys[slot] = key;
        else fresh->below[slot] = deeper = new Indirection{new Branch()};
        if (CAS(at->main, old, fresh)) {
            retire(old);
            continue;
        }
        if (deeper != null) delete deeper->main;
        delete deeper;
        delete fresh;
    }
    enterQ();
    return true;
}

bool remove(data_t key) {
    Indirection* at;
    int slot;
    leaveQ();
    Branch* old = descend(key, at, slot);
    bool done = false;
    if (old->keys[slot] == key) {
        Branch* fresh = copy(old);
        fresh->keys[slot] = 0;
        done = CAS(at->main, old, fresh);
        if (done) retire(old);
        else delete fresh;
    }
    enterQ();
    return done;
}
