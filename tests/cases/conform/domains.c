// check: conform --spec srcu --ops 2 => bounded two-handles
// Each domain counts its readers.
struct Domain { int readers; };

void rcu_read_lock(Domain* domain) { fetch_add(domain->readers, 1); }
void rcu_read_unlock(Domain* domain) { fetch_add(domain->readers, -1); }
void synchronize_rcu(Domain* domain) {
    while (domain->readers != 0) {}
}
