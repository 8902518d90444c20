// Sleepable RCU: two counters of readers, and a writer that drains one, flips to it, and drains the other.
// check: conform --spec rcu => proved
int Index;
int Readers[2];
lock_t Writers;
thread_local int held, depth;

inline int enter() {
    int index = Index;
    fetch_add(Readers[index], 1);
    return index;
}

inline void leave(int index) { fetch_add(Readers[index], -1); }

void rcu_read_lock() {
    if (depth++ == 0) held = enter();
}

void rcu_read_unlock() {
    if (--depth == 0) leave(held);
}

void synchronize_rcu() {
    lock(Writers);
    int index = Index;
    while (Readers[1 - index] != 0) {}
    Index = 1 - index;
    while (Readers[index] != 0) {}
    unlock(Writers);
}
