// A dual stack after Scherer and Scott: a pop on an empty stack leaves a request, which a push takes off and fills.
// slow check: verify --spec hp => proved
struct Node { data_t value; bool is_request; Node* next; };
Node* Top;

inline Node* guarded_top() {
    while (true) {
        Node* top = Top;
        protect0(top);
        if (top == Top) return top;
    }
}

void push(data_t value) {
    Node* node = new Node{value, false};
    while (true) {
        Node* top = guarded_top();
        if (top == null || !top->is_request) {
            node->next = top;
            if (CAS(Top, top, node)) break;
        } else if (CAS(Top, top, top->next)) {
            top->value = value;
            delete node;
            break;
        }
    }
    unprotect0();
}

data_t pop() {
    Node* request = new Node{EMPTY, true};
    while (true) {
        Node* top = guarded_top();
        if (top == null || top->is_request) {
            request->next = top;
            if (!CAS(Top, top, request)) continue;
            while (request->value == EMPTY) cpu_relax();
            data_t value = request->value;
            retire(request);
            return value;
        }
        if (CAS(Top, top, top->next)) {
            data_t value = top->value;
            delete request;
            retire(top);
            return value;
        }
    }
}
