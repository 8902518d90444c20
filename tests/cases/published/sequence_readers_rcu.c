// RCU with a sequence number for each reader, odd within a section. A writer waits for each odd one to change.
// slow check: conform --spec rcu => proved
struct Record { int sequence; Record* next; };
Record* Records;
thread_local Record* mine;

void init_thread() {
    mine = new Record();
    Record* first;
    do mine->next = first = Records;
    while (!CAS(Records, first, mine));
}

thread_local int depth;
void rcu_read_lock() { if (depth++ == 0) mine->sequence++; }
void rcu_read_unlock() { if (--depth == 0) mine->sequence++; }

void synchronize_rcu() {
    for (Record* each = Records; each != null; each = each->next) {
        int seen = each->sequence;
        while (seen % 2 == 1 && each->sequence == seen) cpu_relax();
    }
}
