// read takes the pointer before it counts itself in.
// check: verify --spec immediate => violation use-after-free
struct Version {
    data_t value;
};

Version* Current;
int Readers;

void init() {
    Current = new Version();
}

data_t read() {
    Version* version = Current;
    fetch_add(Readers, 1);
    data_t value = version->value;
    fetch_add(Readers, -1);
    return value;
}

void write(data_t value) {
    Version* copy = new Version();
    copy->value = value;
    Version* old = exchange(Current, copy);
    while (Readers != 0) {}
    free(old);
}
