// RCU from Left-Right's read indicators: two arrays of flags, and a writer that drains one, toggles, and drains the other.
// slow check: conform --spec rcu => proved
#define THREADS 3
struct Node { data_t data; };
int Version;
bool Left[THREADS], Right[THREADS];
std::mutex Writers;
thread_local int depth;

void rcu_read_lock(int tid) {
    if (depth++ > 0) return;
    if (Version == 0) Left[tid] = true; else Right[tid] = true;
}

void rcu_read_unlock(int tid) {
    if (--depth > 0) return;
    Left[tid] = false;
    Right[tid] = false;
}

inline void drain(int side) {
    for (int t = 0; t < THREADS; t++) {
        while (side == 0 ? Left[t] : Right[t]) {}
    }
}

void synchronize_rcu(int tid) {
    std::lock_guard<std::mutex> guard(Writers);
    int version = Version;
    drain(1 - version);
    Version = 1 - version;
    drain(version);
}
