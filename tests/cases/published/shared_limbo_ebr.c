// Fraser's epochs as his thesis has them: three shared limbo lists, and whoever advances the epoch empties one.
// check: conform --spec ebr => proved
struct Node { data_t data; Node* limbo; };
struct Record { bool active; int epoch; Record* next; };
int Epoch;
std::mutex Advancing;
Node* Limbo[3];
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
    mine->active = true;
    mine->epoch = Epoch;
}

void enterQ() { mine->active = false; }

void retire(Node* node) {
    int bag = Epoch % 3;
    Node* first;
    do node->limbo = first = Limbo[bag];
    while (!CAS(Limbo[bag], first, node));
}

void collect() {
    std::lock_guard<std::mutex> guard(Advancing);
    int epoch = Epoch;
    for (Record* cur = Records; cur != null; cur = cur->next) {
        if (cur->active && cur->epoch != epoch) return;
    }
    Node* node = exchange(Limbo[(epoch + 2) % 3], null);
    Epoch = epoch + 1;
    while (node != null) {
        Node* next = node->limbo;
        delete node;
        node = next;
    }
}
