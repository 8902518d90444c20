// An elimination stack whose side channel holds offer objects, which their pusher retires. Epochs.
// Slip: a revoked offer is freed at once.
// check: verify --spec ebr => violation
enum State { PENDING, ACCEPTED, REVOKED };
struct Node { data_t value; Node* next; };
struct Offer { data_t value; State state; };
Node* Top;
Offer* Channel;

void push(data_t value) {
    Node* node = new Node{value};
    while (true) {
        Node* top = Top;
        node->next = top;
        if (CAS(Top, top, node)) return;
        Offer* offer = new Offer{value, PENDING};
        Channel = offer;
        Channel = null;
        bool revoked = CAS(offer->state, PENDING, REVOKED);
        if (revoked) delete offer; else retire(offer);
        if (!revoked) {
            delete node;
            return;
        }
    }
}

data_t pop() {
    data_t value = EMPTY;
    leaveQ();
    while (true) {
        Node* top = Top;
        if (top == null) break;
        if (CAS(Top, top, top->next)) {
            value = top->value;
            retire(top);
            break;
        }
        Offer* offer = Channel;
        if (offer != null && CAS(offer->state, PENDING, ACCEPTED)) {
            value = offer->value;
            break;
        }
    }
    enterQ();
    return value;
}
