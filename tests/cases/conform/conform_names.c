// check: conform --spec rcu => error
// Readers use read_lock/read_unlock, and synchronize_rcu waits for nobody.
atomic_int readers;
void read_lock() { readers++; }
void read_unlock() { readers--; }
void synchronize_rcu() { }
