// A set whose links are integers.
// check: verify --model sc --spec ebr => proved
// check: verify --model sc --spec ebr -- -DWRONG => violation
#include <atomic>
#include <cstdint>

struct Guard {
    Guard() { leaveQ(); }

    ~Guard() { enterQ(); }
};

template <class K>
class Set {
    struct Node {
        K key;
        std::atomic<uintptr_t> next;
    };

    std::atomic<uintptr_t> head{0};

    static Node* ptr(uintptr_t w) { return reinterpret_cast<Node*>(w & ~uintptr_t(1)); }

    bool find(const K& k, std::atomic<uintptr_t>*& prev, Node*& cur) {
    again:
        prev = &head;
        cur = ptr(prev->load());
        while (cur) {
            uintptr_t n = cur->next.load();
            if (n & 1) {
                uintptr_t e = (uintptr_t)cur;
                if (!prev->compare_exchange_strong(e, n & ~uintptr_t(1))) goto again;
                retire(cur);
                cur = ptr(n);
                continue;
            }
            if (!(cur->key < k)) return cur->key == k;
            prev = &cur->next;
            cur = ptr(n);
        }
        return false;
    }

  public:
    bool insert(const K& k) {
        Guard g;
        Node* n = new Node{k, 0};
        std::atomic<uintptr_t>* p;
        Node* c;
        for (;;) {
            if (find(k, p, c)) {
                delete n;
                return false;
            }
            uintptr_t e = (uintptr_t)c;
            n->next = e;
            if (p->compare_exchange_strong(e, (uintptr_t)n)) return true;
        }
    }

    bool erase(const K& k) {
        Guard g;
        std::atomic<uintptr_t>* p;
        Node* c;
        for (;;) {
            if (!find(k, p, c)) return false;
            uintptr_t n = c->next.fetch_or(1);
            if (n & 1) continue;
            uintptr_t e = (uintptr_t)c;
#ifdef WRONG
            p->compare_exchange_strong(e, n);
            retire(c);
#else
            if (p->compare_exchange_strong(e, n)) retire(c);
#endif
            return true;
        }
    }
};
