// A configuration that owns its limits. Readers follow both pointers, and one grace period covers both objects.
// check: verify --spec rcu => proved
struct Limits {
    data_t most;
};

struct Config {
    Limits* limits;
};

Config* Current;
lock_t Writers;

inline Config* make_config(data_t most) {
    Config* config = new Config();
    config->limits = new Limits();
    config->limits->most = most;
    return config;
}

void init() {
    Current = make_config(MAX_VAL);
}

bool admits(data_t amount) {
    rcu_read_lock();
    bool within = amount <= Current->limits->most;
    rcu_read_unlock();
    return within;
}

void configure(data_t most) {
    Config* fresh = make_config(most);
    lock(Writers);
    Config* old = Current;
    Current = fresh;
    unlock(Writers);
    synchronize_rcu();
    free(old->limits);
    free(old);
}
