// check: verify --spec examples/schemes/hazard_objects.smr => proved
// Treiber's stack, with a hazard object for each thread.
struct Node { data_t data; Node* next; };
struct Hazard { int unused; };
Node* Top;
thread_local Hazard* hazard;

void init_thread() { hazard = new Hazard(); }

void push(data_t value) {
    Node* node = new Node{value};
    Node* top;
    do node->next = top = Top;
    while (!CAS(Top, top, node));
}

void pop() {
    while (true) {
        Node* top = Top;
        if (top == null) break;
        hold(hazard, top);
        if (top != Top || !CAS(Top, top, top->next)) continue;
        retire(top);
        break;
    }
    reset(hazard);
}
