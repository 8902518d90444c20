// Correia and Ramalhete's userspace RCU with versions: writers that overlap share a grace period.
// slow check: conform --spec rcu => proved
#define THREADS 3
#define NOT_READING 0
int Version = 1;
int Readers[THREADS];
thread_local int depth;

void rcu_read_lock(int tid) {
    if (depth++ > 0) return;
    int version = Version;
    Readers[tid] = version;
    int again = Version;
    if (again != version) Readers[tid] = again;
}

void rcu_read_unlock(int tid) {
    if (--depth == 0) Readers[tid] = NOT_READING;
}

void synchronize_rcu(int tid) {
    int goal = Version + 1;
    CAS(Version, goal - 1, goal);
    for (int i = 0; i < THREADS; i++) {
        while (true) {
            int seen = Readers[i];
            if (seen == NOT_READING || seen >= goal) break;
        }
    }
}
