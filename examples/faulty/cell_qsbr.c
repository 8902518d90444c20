// copy_update reports a quiescent state in its retry loop, while it still holds the old version.
// check: verify --spec qsbr => violation use-after-free
struct Version {
    data_t value;
};

Version* Current;

void init() {
    Current = new Version();
}

data_t read() {
    data_t value = Current->value;
    quiescent();
    return value;
}

void copy_update() {
    Version* copy = new Version();
    Version* old;
    do {
        old = Current;
        quiescent();
        copy->value = old->value;
    } while (!CAS(Current, old, copy));
    retire(old);
    quiescent();
}
