// A counter that retries a CAS. Run in one thread it is its own specification, so it serves as a reference too.
// check: explore --spec gc --linearizable examples/linearizability/counter.c => bounded
// check: explore --spec gc --progress lock-free => bounded
// check: explore --spec gc --progress wait-free => violation not-wait-free
int Count;

int increment() {
    int old;
    do {
        old = Count;
    } while (!CAS(Count, old, old + 1));
    return old;
}

int read() {
    return Count;
}
