// Dodds, Haas and Kirsch's timestamped stack with two pools: a pop takes the youngest top, and a push unlinks taken nodes.
// check: verify --spec ebr => proved
struct Node { data_t value; int stamp; bool taken; Node* next; };
Node* Pools[2];
lock_t Owners[2];
int Clock;

void push(data_t value) {
    int pool = value % 2;
    lock(Owners[pool]);
    leaveQ();
    Node* top = Pools[pool];
    Node* next = top;
    while (next != null && next->taken) next = next->next;
    Node* node = new Node{value, 0, false, next};
    Pools[pool] = node;
    while (top != next) {
        Node* dead = top;
        top = top->next;
        retire(dead);
    }
    node->stamp = fetch_add(Clock, 1) + 1;
    enterQ();
    unlock(Owners[pool]);
}

data_t pop() {
    data_t value = EMPTY;
    leaveQ();
    while (true) {
        Node* youngest = null;
        for (int pool = 0; pool < 2; pool++) {
            Node* node = Pools[pool];
            while (node != null && node->taken) node = node->next;
            if (node != null && (youngest == null || youngest->stamp < node->stamp)) youngest = node;
        }
        if (youngest == null) break;
        if (CAS(youngest->taken, false, true)) { value = youngest->value; break; }
    }
    enterQ();
    return value;
}
