// check: verify --spec immediate => unknown
// check: explore --spec immediate => unknown
// check: verify --spec immediate --prove-only => unknown
// `init` keeps the lock, so the double free is never reached.
struct Node { data_t data; };
lock_t Lock;
void init() { lock(Lock); }
void twice() {
    lock(Lock);
    Node* node = new Node();
    delete node;
    delete node;
}
