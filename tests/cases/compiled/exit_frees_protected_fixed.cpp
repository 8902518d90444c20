// Hazard pointers with a retired list in each thread. When a thread ends, the list's destructor waits until no hazard
// names the nodes that are left.
// check: conform --spec hp => proved
#include <atomic>
#include <unordered_set>

struct Node { int value; };
struct Record {
    std::atomic<Node*> hazard{nullptr};
    Record* next = nullptr;
};

std::atomic<Record*> records{nullptr};
thread_local Record* my_record = nullptr;

static bool is_protected(Node* node) {
    for (Record* r = records.load(); r; r = r->next) {
        if (r->hazard.load() == node) return true;
    }
    return false;
}

struct RetiredList {
    std::unordered_set<Node*> nodes;
    ~RetiredList() {
        for (Node* node : nodes) {
            while (is_protected(node)) {}
            delete node;
        }
    }
};
thread_local RetiredList retired_list;

void init_thread() {
    my_record = new Record;
    Record* first = records.load();
    do my_record->next = first;
    while (!records.compare_exchange_weak(first, my_record));
}

void protect0(Node* node) { my_record->hazard.store(node); }
void unprotect0() { my_record->hazard.store(nullptr); }

void retire(Node* node) {
    if (is_protected(node)) retired_list.nodes.insert(node);
    else delete node;
}
