// Epochs that count up, where a node is freed after one epoch in place of two.
// check: conform --spec ebr => violation
struct Node { data_t data; int retired_at; };
struct Record { bool pinned; int epoch; Record* next; };

int Epoch;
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

void leaveQ() {
    mine->epoch = Epoch;
    mine->pinned = true;
}

void enterQ() { mine->pinned = false; }

void retire(Node* node) {
    node->retired_at = Epoch;
    retired.add(node);
}

void collect() {
    int epoch = Epoch;
    for (Node* node : retired) {
        if (epoch - node->retired_at < 1) continue;
        retired.remove(node);
        delete node;
    }
    for (Record* cur = Records; cur != null; cur = cur->next) {
        if (cur->pinned && cur->epoch != epoch) return;
    }
    CAS(Epoch, epoch, epoch + 1);
}
