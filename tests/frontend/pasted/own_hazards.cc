// A stack that carries its own table of hazard pointers, and waits until a node is in none of them.
#include <atomic>

constexpr unsigned kThreads = 2;

struct node {
    int value;
    node* next;
};

struct hazard {
    std::atomic<bool> taken{false};
    std::atomic<void*> pointer;
};

hazard hazards[kThreads];
std::atomic<node*> top;

static std::atomic<void*>& my_hazard() {
    thread_local static hazard* mine = nullptr;
    for (unsigned i = 0; !mine && i < kThreads; ++i) {
        if (!hazards[i].taken.exchange(true)) mine = &hazards[i];
    }
    assume(mine != nullptr);
    return mine->pointer;
}

static bool is_hazardous(void* p) {
    for (const auto& h : hazards) {
        if (h.pointer.load() == p) return true;
    }
    return false;
}

void push(int value) {
    node* const fresh = new node{value, top.load()};
    while (!top.compare_exchange_weak(fresh->next, fresh)) {
    }
}

int pop() {
    std::atomic<void*>& hp = my_hazard();
    node* old = top.load();
    do {
        node* seen;
        do {
            seen = old;
            hp.store(old);
            old = top.load();
        } while (old != seen);
    } while (old && !top.compare_exchange_strong(old, old->next));
    hp.store(nullptr);
    if (!old) return -1;
    const int value = old->value;
    while (is_hazardous(old)) std::this_thread::yield();  // needed
    delete old;
    return value;
}
