// The simplest correct RCU: one shared count of open sections.
// check: conform --spec rcu => proved
atomic_int readers;
void rcu_read_lock() { readers++; }
void rcu_read_unlock() { readers--; }
void synchronize_rcu() { while (readers != 0) {} }
