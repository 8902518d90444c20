// Treiber's stack under C++26's <hazard_pointer>.
// check: verify --model sc --spec hp => proved outright
// check: verify --model sc --spec hp -- -DUNCHECKED => violation use-after-free
#include <atomic>
#include <hazard_pointer>

struct Node : std::hazard_pointer_obj_base<Node> {
    int value;
    Node* next;
};

static std::atomic<Node*> top;

void push(int value) {
    Node* node = new Node;
    node->value = value;
    node->next = top.load();
    while (!top.compare_exchange_weak(node->next, node)) {}
}

int pop() {
    std::hazard_pointer hazard = std::make_hazard_pointer();
    for (;;) {
#ifdef UNCHECKED  // The node may be retired between the load and the protection.
        Node* node = top.load();
        hazard.reset_protection(node);
#else
        Node* node = hazard.protect(top);
#endif
        if (!node) return -1;
        if (!top.compare_exchange_weak(node, node->next)) continue;
        const int value = node->value;
        node->retire();
        return value;
    }
}
