// Differential reference counting: readers raise a count beside the pointer, and the writer adds it to the old object's.
// check: verify --spec immediate => proved
struct Config { data_t value; std::atomic<int> released; };
struct Counted { Config* ptr; int taken; };
std::atomic<Counted> Current;

void init() { Current = Counted{new Config{1}, 0}; }

data_t read() {
    Counted seen = Current.load();
    while (!Current.compare_exchange_weak(seen, Counted{seen.ptr, seen.taken + 1})) {}
    Config* config = seen.ptr;
    data_t value = config->value;
    if (config->released.fetch_sub(1) == 1) delete config;
    return value;
}

void write(data_t value) {
    Counted old = Current.exchange(Counted{new Config{value}, 0});
    if (old.ptr->released.fetch_add(old.taken) + old.taken == 0) delete old.ptr;
}
