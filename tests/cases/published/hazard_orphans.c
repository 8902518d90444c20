// Hazard pointers with two slots, where a thread that ends leaves its retired nodes to the others, under a lock.
// slow check: conform --spec hp => proved
struct Node { data_t data; Node* link; };
struct Record { Node* slots[2]; Record* next; };
Record* Records;
std::mutex Orphanage;
Node* Orphans;
thread_local Record* mine;
thread_local Node* retired;

void init_thread() {
    mine = new Record();
    Record* first;
    do {
        first = Records;
        mine->next = first;
    } while (!CAS(Records, first, mine));
}

void protect0(Node* node) { mine->slots[0] = node; }
void protect1(Node* node) { mine->slots[1] = node; }
void unprotect0() { mine->slots[0] = null; }
void unprotect1() { mine->slots[1] = null; }

void retire(Node* node) {
    node->link = retired;
    retired = node;
}

void abandon() {
    std::lock_guard<std::mutex> guard(Orphanage);
    while (retired != null) {
        Node* node = retired;
        retired = node->link;
        node->link = Orphans;
        Orphans = node;
    }
}

void scan() {
    if (retired == null) {
        std::lock_guard<std::mutex> guard(Orphanage);
        retired = Orphans;
        Orphans = null;
    }
    List<Node*> hazards;
    for (Record* cur = Records; cur != null; cur = cur->next) {
        for (int k = 0; k < 2; k++) hazards.add(cur->slots[k]);
    }
    Node* rest = retired;
    retired = null;
    while (rest != null) {
        Node* node = rest;
        rest = node->link;
        if (hazards.contains(node)) {
            node->link = retired;
            retired = node;
        } else {
            delete node;
        }
    }
}
