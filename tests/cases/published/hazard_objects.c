// Hazard pointers as objects, after Folly: one list of retired nodes, which a reclaimer takes once it is long enough.
// slow check: conform --spec examples/schemes/hazard_objects.smr => proved
struct Node { data_t data; Node* next_retired; };
struct Hazard { Node* held; Hazard* next; };
Hazard* Hazards;
Node* Retired;
int Count;
thread_local Hazard* mine;

void init_thread() {
    mine = new Hazard();
    Hazard* first;
    do mine->next = first = Hazards;
    while (!CAS(Hazards, first, mine));
}

Node* protect(Hazard* hazard, Node** source) {
    Node* node = *source;
    while (true) {
        hazard->held = node;
        Node* again = *source;
        if (again == node) return node;
        node = again;
    }
}

void hold(Hazard* hazard, Node* node) { hazard->held = node; }
void reset(Hazard* hazard) { hazard->held = null; }

inline void push(Node* node) {
    Node* first;
    do node->next_retired = first = Retired;
    while (!CAS(Retired, first, node));
}

void retire(Node* node) {
    push(node);
    if (fetch_add(Count, 1) < 1) return;
    Count = 0;
    Node* rest = exchange(Retired, null);
    List<Node*> held;
    for (Hazard* cur = Hazards; cur != null; cur = cur->next) held.add(cur->held);
    while (rest != null) {
        Node* each = rest;
        rest = each->next_retired;
        if (held.contains(each)) push(each); else delete each;
    }
}
