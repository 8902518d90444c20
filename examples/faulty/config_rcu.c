// configure frees the old limits before the grace period, as if only the configuration were shared.
// check: verify --spec rcu => violation use-after-free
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
    free(old->limits);
    synchronize_rcu();
    free(old);
}
