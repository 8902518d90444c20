// check: conform --spec hp => violation forbidden-free
// The one shared hazard slot is enough for one protecting thread only, and structures protect from any number.
struct Node { data_t data; };
Node* Hazard;

[[role(reader, 1)]] void protect0(Node* node) { Hazard = node; }
[[role(reader, 1)]] void unprotect0() { Hazard = null; }

void retire(Node* node) {
    if (Hazard != node) delete node;
}
