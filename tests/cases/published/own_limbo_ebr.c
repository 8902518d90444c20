// Epochs after Hart et al.: each thread has three limbo lists, and empties one when it sees a new epoch.
// slow check: conform --spec ebr => proved
struct Node { data_t data; Node* limbo; };
struct Record { bool active; int epoch; Record* next; };
int Epoch;
Record* Records;
thread_local Record* mine;
thread_local Node* limbo[3];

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
    int epoch = Epoch;
    if (mine->epoch != epoch) {
        mine->epoch = epoch;
        Node* node = limbo[(epoch + 1) % 3];
        limbo[(epoch + 1) % 3] = null;
        while (node != null) {
            Node* next = node->limbo;
            delete node;
            node = next;
        }
        return;
    }
    for (Record* cur = Records; cur != null; cur = cur->next) {
        if (cur->active && cur->epoch != epoch) return;
    }
    CAS(Epoch, epoch, epoch + 1);
}

void enterQ() { mine->active = false; }

void retire(Node* node) {
    int bag = Epoch % 3;
    node->limbo = limbo[bag];
    limbo[bag] = node;
}
