// Userspace RCU with a phase bit: a writer waits for readers of the other phase, flips the phase, and waits again.
// check: conform --spec rcu => proved
struct Node { data_t data; };
struct Record { int state; Record* next; };  // 0 outside a section, else the phase that the reader saw.

int Phase = 1;
lock_t Writers;
thread_local int depth;
thread_local List<Node*> retired;
Record* Records;
thread_local Record* mine;

void init_thread() {
    mine = new Record();
    Record* first;
    do {
        first = Records;
        mine->next = first;
    } while (!CAS(Records, first, mine));
}

void rcu_read_lock() {
    if (depth == 0) mine->state = Phase;
    depth++;
}

void rcu_read_unlock() {
    depth--;
    if (depth == 0) mine->state = 0;
}

inline void wait_for_old_readers(int phase) {
    for (Record* cur = Records; cur != null; cur = cur->next) {
        int state;
        do state = cur->state;
        while (state != 0 && state != phase);
    }
}

void synchronize_rcu() {
    lock(Writers);
    int phase = Phase;
    wait_for_old_readers(phase);
    phase = 3 - phase;
    Phase = phase;
    wait_for_old_readers(phase);
    unlock(Writers);
    for (Node* node : retired) delete node;
    retired.clear();
}

void retire(Node* node) { retired.add(node); }
