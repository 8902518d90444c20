// DEBRA with only two bags, so a node is freed one epoch early.
// check: conform --spec ebr => violation
struct Node { data_t data; };
struct Announcement { int epoch; bool active; };
struct Record { std::atomic<Announcement> announced; Record* next; };

int Epoch;
thread_local Record* cursor;
thread_local bool scanning;
thread_local int seen;
thread_local List<Node*> newest, middle, oldest;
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
    int epoch = Epoch;
    if (epoch != seen) {
        for (Node* node : middle) delete node;
        middle = newest;
        newest.clear();
        seen = epoch;
        scanning = false;
    }
    if (!scanning) {
        cursor = Records;
        scanning = true;
    }
    if (cursor != null) {
        Announcement other = cursor->announced;
        if (!other.active || other.epoch == epoch) cursor = cursor->next;
    }
    if (cursor == null) CAS(Epoch, epoch, epoch + 1);
    mine->announced = Announcement{epoch, true};
}

void enterQ() { mine->announced = Announcement{seen, false}; }

void retire(Node* node) { newest.add(node); }
