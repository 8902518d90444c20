// A one-slot map under hazard pointers. Emplacing protects the new node for its iterator before it is published.
// check: verify --spec hp --model sc => proved
#include <atomic>
#include <hazard_pointer>
#include <mutex>

struct Node : std::hazard_pointer_obj_base<Node> {
    int value;
    explicit Node(int v) : value(v) {}
};

struct Iterator {
    std::hazard_pointer hazard = std::make_hazard_pointer();
    Node* node = nullptr;
};

std::atomic<Node*> slot{nullptr};
std::mutex writers;

static void try_emplace(Iterator& it, int value) {
    std::lock_guard<std::mutex> guard(writers);
    it.node = it.hazard.protect(slot);
    if (it.node) return;
    it.node = new Node(value);
    it.hazard.reset_protection(it.node);
    slot.store(it.node, std::memory_order_release);
}

int get_or_insert(int value) {
    Iterator it;
    try_emplace(it, value);
    return it.node->value;
}

void erase() {
    std::lock_guard<std::mutex> guard(writers);
    Node* node = slot.exchange(nullptr, std::memory_order_acq_rel);
    if (node) node->retire();
}
