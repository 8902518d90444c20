// A count in a pointer's 16 high bits.
// check: explore --ops 2,1 --model sc --spec immediate => bounded
// check: explore --ops 3,1 --model sc --spec immediate -- -DWRONG => violation use-after-free
#include <atomic>
#include <cstdint>

class Stack {
    struct N {
        int v;
        N* next;
    };

    std::atomic<uint64_t> top{0}, pool{0};

    static N* P(uint64_t w) { return (N*)(w & ((1ULL << 48) - 1)); }

    static uint64_t W(N* p, uint64_t o) { return (uint64_t)p | (((o >> 48) + 1) << 48); }

    static void give(std::atomic<uint64_t>& h, N* n) {
        uint64_t o = h;
        do n->next = P(o);
        while (!h.compare_exchange_weak(o, W(n, o)));
    }

    static N* take(std::atomic<uint64_t>& h) {
        uint64_t o = h;
        while (P(o) && !h.compare_exchange_weak(o, W(P(o)->next, o)))
            ;
        return P(o);
    }

  public:
    void push(int v) {
        N* n = take(pool);
        if (!n) n = new N;
        n->v = v;
        give(top, n);
    }

    bool pop(int& v) {
        N* n = take(top);
        if (!n) return false;
        v = n->v;
#ifdef WRONG
        delete n;
#else
        give(pool, n);
#endif
        return true;
    }
};
