// Copy and update with counted references, as rcu_ptr does it. Taking a reference is one atomic step.
// check: verify --spec immediate => proved
struct Version {
    data_t value;
    int references;
};

Version* Current;

void init() {
    Current = new Version();
    Current->references = 1;
}

inline Version* acquire() {
    Version* version;
    atomic {
        version = Current;
        version->references++;
    }
    return version;
}

inline void release(Version* version) {
    bool last;
    atomic {
        version->references--;
        last = version->references == 0;
    }
    if (last) free(version);
}

data_t read() {
    Version* version = acquire();
    data_t value = version->value;
    release(version);
    return value;
}

void copy_update() {
    Version* copy = new Version();
    copy->references = 1;
    bool done = false;
    while (!done) {
        Version* old = acquire();
        copy->value = old->value;
        done = CAS(Current, old, copy);
        if (done) release(old);
        release(old);
    }
}
