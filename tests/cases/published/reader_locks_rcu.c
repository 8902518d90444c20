// McKenney's RCU with a lock for each thread: a reader holds its own, and a writer takes each in turn.
// check: conform --spec rcu => proved
#define THREADS 3
struct Node { data_t data; };
std::mutex Locks[THREADS];
thread_local int depth;
thread_local List<Node*> retired;

void rcu_read_lock(int tid) { if (depth++ == 0) Locks[tid].lock(); }
void rcu_read_unlock(int tid) { if (--depth == 0) Locks[tid].unlock(); }

inline void wait_for_readers() {
    for (int t = 0; t < THREADS; t++) {
        Locks[t].lock();
        Locks[t].unlock();
    }
}

void synchronize_rcu(int tid) { wait_for_readers(); }

void retire(int tid, Node* node) {
    retired.add(node);
    if (depth > 0) return;
    wait_for_readers();
    for (Node* each : retired) delete each;
    retired.clear();
}
