// A counted object that a reader may revive only while its count is above zero. malloc leaves the count arbitrary.
struct Object { int references; data_t value; };
Object* Current;

static void drop(Object* object) {
    if (fetch_add(object->references, -1) == 1) retire(object);
}

void publish(data_t value) {
    Object* object = malloc(sizeof(Object));
    object->references = 1;
    object->value = value;
    Object* old = exchange(Current, object);
    if (old != null) drop(old);
}

data_t use() {
    rcu_read_lock();
    Object* object = Current;
    while (object != null) {
        int seen = object->references;
        if (seen == 0) object = null;
        else if (CAS(object->references, seen, seen + 1)) break;
    }
    rcu_read_unlock();
    if (object == null) return EMPTY;
    data_t value = object->value;
    drop(object);
    return value;
}
