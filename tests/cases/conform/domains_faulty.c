// check: conform --spec srcu => violation early-return
// Every wait is for the readers of the first domain.
struct Domain { int readers; };
Domain* Left;
Domain* Right;

void init() {
    Left = new Domain();
    Right = new Domain();
}

void rcu_read_lock(Domain* domain) { fetch_add(domain->readers, 1); }
void rcu_read_unlock(Domain* domain) { fetch_add(domain->readers, -1); }
void synchronize_rcu(Domain* domain) {
    while (Left->readers != 0) {}
}
