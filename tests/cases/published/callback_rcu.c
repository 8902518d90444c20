// Deferred frees after call_rcu: a worker takes the shared queue, waits for a grace period, and frees the batch.
// slow check: conform --spec rcu => proved
struct Node { data_t data; Node* queued; };
struct Record { long since; Record* next; };
long Period = 1;
Node* Queue;
Record* Records;
thread_local Record* mine;
thread_local int depth;

void init_thread() {
    mine = new Record();
    Record* first;
    do {
        first = Records;
        mine->next = first;
    } while (!CAS(Records, first, mine));
}

void rcu_read_lock() { if (depth++ == 0) mine->since = Period; }
void rcu_read_unlock() { if (--depth == 0) mine->since = 0; }

inline void wait_for_readers() {
    long period = fetch_add(Period, 1) + 1;
    for (Record* cur = Records; cur != null; cur = cur->next) {
        long since;
        do since = cur->since;
        while (since != 0 && since < period);
    }
}

void synchronize_rcu() { wait_for_readers(); }

void retire(Node* node) {
    Node* first;
    do node->queued = first = Queue;
    while (!CAS(Queue, first, node));
}

void work() {
    Node* batch = exchange(Queue, null);
    wait_for_readers();
    while (batch != null) {
        Node* node = batch;
        batch = node->queued;
        delete node;
    }
}
