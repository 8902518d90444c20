// An elimination stack whose side channel holds offer objects, which their pusher retires. Hazard pointers.
// Slip: pop does not validate the offer.
// check: verify --spec hp => violation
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
        retire(offer);
        if (!revoked) {
            delete node;
            return;
        }
    }
}

data_t pop() {
    data_t value = EMPTY;
    while (true) {
        Node* top = Top;
        protect0(top);
        if (top != Top) continue;
        if (top == null) break;
        if (CAS(Top, top, top->next)) {
            value = top->value;
            retire(top);
            break;
        }
        Offer* offer = Channel;
        protect0(offer);
        if (offer != null && CAS(offer->state, PENDING, ACCEPTED)) {
            value = offer->value;
            break;
        }
    }
    unprotect0();
    return value;
}
