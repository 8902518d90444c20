// check: conform --spec rcu => violation early-return|forbidden-free
// Sections are not counted as they nest, so an inner unlock ends the outer section too.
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
    mine->inside = true;
}

void rcu_read_unlock() {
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
