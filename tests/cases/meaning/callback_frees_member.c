// check: verify --spec rcu => proved other-memory-model
// The callback frees the options with their configuration, so a reader may follow both pointers.
struct options { int length; };
struct config { struct options* options; struct rcu_head rcu; };
static struct config* current;

static void reclaim(struct rcu_head* head) {
    struct config* config = container_of(head, struct config, rcu);
    kfree(config->options);
    kfree(config);
}

int length(void) {
    rcu_read_lock();
    struct config* config = rcu_dereference(current);
    int found = config ? config->options->length : 0;
    rcu_read_unlock();
    return found;
}

void renew(void) {
    struct config* config = kzalloc(sizeof(*config), GFP_KERNEL);
    config->options = kzalloc(sizeof(struct options), GFP_KERNEL);
    struct config* old = xchg(&current, config);
    if (old) call_rcu(&old->rcu, reclaim);
}
