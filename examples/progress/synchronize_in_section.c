// update waits for a grace period inside its own read section, which that grace period waits for in turn.
// check: explore --spec rcu --progress deadlock => violation deadlock
struct Version {
    data_t value;
};

Version* Current;

void init() {
    Current = new Version();
}

data_t read() {
    rcu_read_lock();
    data_t value = Current->value;
    rcu_read_unlock();
    return value;
}

void update() {
    Version* copy = new Version();
    Version* old;
    rcu_read_lock();
    do {
        old = Current;
        copy->value = old->value;
    } while (!CAS(Current, old, copy));
    synchronize_rcu();
    rcu_read_unlock();
    free(old);
}
