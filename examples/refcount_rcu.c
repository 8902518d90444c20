// Counted references under RCU. The read section only covers taking a reference, which fails once the count is zero.
// check: verify --spec rcu => proved
struct Object {
    data_t value;
    int references;
};

Object* Current;

inline Object* make_object(data_t value) {
    Object* object = new Object();
    object->value = value;
    object->references = 1;
    return object;
}

void init() {
    Current = make_object(MIN_VAL);
}

inline bool get_unless_zero(Object* object) {
    while (true) {
        int count = object->references;
        if (count == 0) return false;
        if (CAS(object->references, count, count + 1)) return true;
    }
}

inline void put(Object* object) {
    int left;
    atomic {
        object->references--;
        left = object->references;
    }
    if (left == 0) retire(object);
}

data_t read() {
    rcu_read_lock();
    Object* object = Current;
    while (!get_unless_zero(object)) object = Current;
    rcu_read_unlock();
    data_t value = object->value;
    put(object);
    return value;
}

void write(data_t value) {
    Object* fresh = make_object(value);
    Object* old;
    atomic {
        old = Current;
        Current = fresh;
    }
    put(old);
}
