// check: conform --spec rcu => violation protocol
struct Node { data_t data; };
void rcu_read_lock() {}
void rcu_read_unlock() {}
void retire(Node* node) { delete node; }
void init_thread() { rcu_read_unlock(); }
