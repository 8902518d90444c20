// check: verify --spec immediate => proved unfinished-operation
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
void other() {}
