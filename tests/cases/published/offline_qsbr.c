// liburcu's quiescent-state flavour: a thread copies the counter or zeroes its copy, and a writer waits under a lock.
// check: conform --spec qsbr => proved
struct Node { data_t data; };
struct Record { long counter; Record* next; };
long Counter = 1;
std::mutex Writers;
Record* Records;
thread_local Record* mine;

void init_thread() {
    mine = new Record();
    Writers.lock();
    mine->next = Records;
    Records = mine;
    Writers.unlock();
    mine->counter = Counter;
}

void quiescent() {
    long now = Counter;
    if (now != mine->counter) mine->counter = now;
}

void offline() { mine->counter = 0; }

void synchronize_rcu() {
    std::lock_guard<std::mutex> guard(Writers);
    Counter = Counter + 2;
    for (Record* cur = Records; cur != null; cur = cur->next) {
        while (true) {
            long seen = cur->counter;
            if (seen == 0 || seen == Counter) break;
        }
    }
}
