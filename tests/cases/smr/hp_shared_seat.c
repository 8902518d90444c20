// Hazard pointers in a table, in which two threads can draw the same seat.
struct Node {
    data_t data;
};
Node* Slots[4];
int Next;
thread_local int tid;
thread_local List<Node*> bag;
void init_thread() {
    tid = Next;
    Next = tid + 1;
    assume(tid < 4);
}
void protect0(Node* p) { Slots[tid] = p; }
void unprotect0() { Slots[tid] = null; }
void retire(Node* p) {
    bag.add(p);
    for (Node* q : bag) {
        bool held = false;
        for (int i = 0; i < 4; i++)
            if (Slots[i] == q) held = true;
        if (!held) {
            bag.remove(q);
            delete q;
        }
    }
}
