// A cell under a ticket lock.
struct B {
    data_t v;
};
B* Cell;
int NextT;
int Serving;
static void acq() {
    int t = fetch_add(NextT, 1);
    while (Serving != t) {
    }
}
static void rel() { Serving = Serving + 1; }
void set(data_t v) {
    B* b = new B();
    b->v = v;
    acq();
    B* o = Cell;
    Cell = b;
    rel();
    free(o);
}
data_t get() {
    acq();
    data_t v = Cell ? Cell->v : EMPTY;
    rel();
    return v;
}
