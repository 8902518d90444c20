// Oyama, Taura and Yonezawa's combining lock: requests wait on a stack, and their owners free them once served.
// check: verify --spec immediate => proved
struct Request { data_t value; bool done; Request* next; };
Request* Pending;
lock_t Combiner;
data_t Last;
void submit(data_t value) {
    Request* mine = new Request{value, false};
    Request* top;
    do { top = Pending; mine->next = top; } while (!CAS(Pending, top, mine));
    while (!mine->done) {
        if (!try_lock(Combiner)) continue;
        Request* batch = exchange(Pending, null);
        while (batch != null) {
            Request* next = batch->next;
            Last = batch->value;
            batch->done = true;
            batch = next;
        }
        unlock(Combiner);
    }
    delete mine;
}
