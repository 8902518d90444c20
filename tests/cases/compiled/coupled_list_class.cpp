// A class with lock coupling, whose head lies within it, and whose destructor frees nodes that are still linked.
// check: verify --spec immediate => proved template-instance
// check: verify --spec immediate -- -DWRONG => violation use-after-free
#include <memory>
#include <mutex>

template <typename T>
class list {
    struct node {
        std::mutex m;
        T v{};
        node* next = nullptr;
    };

    node head;

  public:
    ~list() {
        for (node* n = head.next; n;) {
            node* x = n->next;
            delete n;
            n = x;
        }
    }

    void push_front(T const& v) {
        node* n = new node;
        n->v = v;
        std::lock_guard<std::mutex> lk(head.m);
        n->next = head.next;
        head.next = n;
    }

    bool contains(T const& v) {
        node* c = &head;
        std::unique_lock<std::mutex> lk(head.m);
        while (node* const n = c->next) {
#ifdef WRONG
            lk.unlock();
            std::unique_lock<std::mutex> nl(n->m);
#else
            std::unique_lock<std::mutex> nl(n->m);
            lk.unlock();
#endif
            if (n->v == v) return true;
            c = n;
            lk = std::move(nl);
        }
        return false;
    }

    void remove(T const& v) {
        node* c = &head;
        std::unique_lock<std::mutex> lk(head.m);
        while (node* const n = c->next) {
            std::unique_lock<std::mutex> nl(n->m);
            if (n->v == v) {
                c->next = n->next;
                nl.unlock();
                delete n;
            } else {
                lk.unlock();
                c = n;
                lk = std::move(nl);
            }
        }
    }
};
