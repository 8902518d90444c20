// check: explore --impl examples/smr/hp_records.c --threads 1 => violation double-free
// The writer frees a node's payload, and so does the destructor that the implementation's `delete` runs.
struct Payload { int value; };
struct Node {
    Payload* payload;
    ~Node() { delete payload; }
};
Node* Cell;

void write() {
    Node* old = exchange(Cell, new Node{new Payload{}});
    if (old == null) return;
    delete old->payload;
    retire(old);
}
