// An atomic shared pointer with a local count: a reader gives its reference back to the pointer while that is unchanged.
// check: verify --spec immediate => proved
struct Object { data_t value; std::atomic<int> refs; };
struct Counted { Object* ptr; int local; };
std::atomic<Counted> Current;

void init() { Current = Counted{new Object{1}, 1}; }

data_t read() {
    Counted seen = Current.load();
    while (!Current.compare_exchange_weak(seen, Counted{seen.ptr, seen.local + 1})) {}
    Object* const object = seen.ptr;
    data_t value = object->value;
    seen = Current.load();
    while (seen.ptr == object) {
        if (Current.compare_exchange_weak(seen, Counted{object, seen.local - 1})) return value;
    }
    if (object->refs.fetch_sub(1) == 1) delete object;
    return value;
}

void write(data_t value) {
    Counted old = Current.exchange(Counted{new Object{value}, 1});
    int const readers = old.local - 1;
    if (old.ptr->refs.fetch_add(readers) == -readers) delete old.ptr;
}
