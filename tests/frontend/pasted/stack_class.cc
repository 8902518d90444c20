// Treiber's stack as a class template.
#pragma once
#include <atomic>

namespace lockfree {

template <typename T>
class Stack final {
public:
    Stack() noexcept : head_(nullptr) {}
    Stack(const Stack&) = delete;
    Stack& operator=(const Stack&) = delete;
    ~Stack() {
        while (Node* node = head_.load()) {
            head_ = node->next;
            delete node;
        }
    }

    void push(const T& value) {
        auto* const node = new Node(value);
        node->next = head_.load(std::memory_order_relaxed);
        while (!head_.compare_exchange_weak(node->next, node, std::memory_order_release, std::memory_order_relaxed))
            ;
    }

    [[nodiscard]] bool pop(T& result);

    bool empty() const { return head_.load() == nullptr; }

private:
    struct Node {
        T value;
        Node* next = nullptr;
        explicit Node(T v) : value(std::move(v)) {}
    };

    static Node* guarded(const std::atomic<Node*>& source) {
        for (Node* seen = source.load();; std::this_thread::yield()) {
            protect0(seen);  // needed
            Node* again = source.load();
            if (again == seen) return seen;
            seen = again;
        }
    }

    alignas(64) std::atomic<Node*> head_;
    char padding_[64 - sizeof(std::atomic<Node*>)];
};

template <typename T>
bool Stack<T>::pop(T& result) {
    typename Stack<T>::Node* top;
    do {
        top = guarded(head_);
    } while (top && !head_.compare_exchange_strong(top, top->next));
    if (!top) return false;
    result = top->value;
    unprotect0();
    retire(top);
    return true;
}

}  // namespace lockfree
