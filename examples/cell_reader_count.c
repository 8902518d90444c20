// A value whose readers count themselves in and out. A writer frees the old version once it has seen no reader.
// check: verify --spec immediate => proved
struct Version {
    data_t value;
};

Version* Current;
int Readers;

void init() {
    Current = new Version();
}

data_t read() {
    fetch_add(Readers, 1);
    Version* version = Current;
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
