// RCU with one shared count, whose writer does not wait for the last reader.
// check: conform --spec rcu => violation early-return
atomic_int readers;
void rcu_read_lock() { readers++; }
void rcu_read_unlock() { readers--; }
void synchronize_rcu() { while (readers > 1) {} }
