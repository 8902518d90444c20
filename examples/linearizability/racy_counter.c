// A counter that reads and writes in two steps, so two increments can return the same number.
// check: explore --spec gc --linearizable examples/linearizability/counter.c => violation not-linearizable
int Count;

int increment() {
    int old = Count;
    Count = old + 1;
    return old;
}

int read() {
    return Count;
}
