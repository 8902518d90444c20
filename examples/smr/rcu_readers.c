// check: conform --spec rcu => proved
// RCU whose synchronize_rcu waits for each reader in turn, until it has left the section that it was in. A thread's
// retired nodes are freed at the end of its next grace period.
struct Node {
    data_t data;
};

struct Reader {
    bool inside;
    int sections;  // How many it has finished.
    Reader* next;
};

Reader* Readers;
thread_local Reader* mine;
thread_local int depth;
thread_local List<Node*> retired;

void init_thread() {
    mine = new Reader();
    Reader* first;
    do {
        first = Readers;
        mine->next = first;
    } while (!CAS(Readers, first, mine));
}

void rcu_read_lock() {
    if (depth == 0) mine->inside = true;
    depth = depth + 1;
}

void rcu_read_unlock() {
    depth = depth - 1;
    if (depth > 0) return;
    mine->sections = mine->sections + 1;
    mine->inside = false;
}

void synchronize_rcu() {
    for (Reader* cur = Readers; cur != null; cur = cur->next) {
        int sections = cur->sections;
        while (cur->inside && cur->sections == sections) {}
    }
    for (Node* node : retired) delete node;
    retired.clear();
}

void retire(Node* ptr) { retired.add(ptr); }
