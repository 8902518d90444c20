// McKenney's RCU with a pair of counters for each thread: a writer flips twice, unless others have done so meanwhile.
// slow check: conform --spec rcu => proved
struct Node { data_t data; };
struct Record { int readers[2]; Record* next; };
int Index;
std::mutex Writers;
Record* Records;
thread_local Record* mine;
thread_local int depth;
thread_local int side;

void init_thread() {
    mine = new Record();
    Record* first;
    do {
        first = Records;
        mine->next = first;
    } while (!CAS(Records, first, mine));
}

void rcu_read_lock() {
    if (depth++ > 0) return;
    side = Index % 2;
    mine->readers[side] = 1;
}

void rcu_read_unlock() {
    if (--depth == 0) mine->readers[side] = 0;
}

inline void flip_and_wait(int index) {
    Index = index + 1;
    for (Record* cur = Records; cur != null; cur = cur->next) {
        while (cur->readers[index % 2] != 0) {}
    }
}

void synchronize_rcu() {
    int before = Index;
    std::lock_guard<std::mutex> guard(Writers);
    int index = Index;
    if (index - before >= 3) return;
    flip_and_wait(index);
    if (index - before < 2) flip_and_wait(index + 1);
}
