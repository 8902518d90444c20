// check: conform --spec hp => error
// check: conform --spec immediate => proved outright
// With no call that protects, a retire that frees at once would meet any spec.
struct Node { data_t data; };
void retire(Node* node) { delete node; }
