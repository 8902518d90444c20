// A value that is replaced by copy and update, under quiescent-state-based reclamation.
// check: verify --spec qsbr => proved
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
        copy->value = old->value;
    } while (!CAS(Current, old, copy));
    retire(old);
    quiescent();
}
