// A left-right cell: the writer flips between two counters of readers, and drains each before it frees.
// check: verify --spec immediate => proved
struct Node { int v; };
Node* Cell; int Version; int Readers[2]; lock_t L;
void init() { Cell = new Node(); }
int get() {
    int i = Version;
    fetch_add(Readers[i], 1);
    Node* p = Cell;
    int v = p->v;
    fetch_add(Readers[i], -1);
    return v;
}
void set() {
    Node* fresh = new Node();
    lock(L);
    Node* old = Cell;
    Cell = fresh;
    int i = Version;
    while (Readers[1 - i] != 0) {}
    Version = 1 - i;
    while (Readers[i] != 0) {}
    unlock(L);
    delete old;
}
