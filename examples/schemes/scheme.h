// One interface to every scheme, so that each structure of this folder is written once.
//
//   Operation        lives as long as the operation
//   follow(k, link)  loads a link and asks the scheme to keep its node, in slot k of 4 where the scheme has slots
//   peek(field)      any other read of a node that was followed
//   write_to(a, b)   comes before the first write, with the nodes that it involves
//   read_on()        comes before the next follow after that
//   stepped_from(a)  comes after a follow from a node that may have been removed
//   cut(link, a, b)  unlinks the nodes from a up to b, by a CAS
#pragma once
#include <smrcheck.h>

struct StartOver {};

#if defined(SMR_SPEC_HAS_frontier)  // HP++: a thread that cuts nodes out keeps the next until it has invalidated them.

template <class T> void stepped_from(T* node) {
    if (node->invalid) throw StartOver();
}
template <class T> bool cut(T*& link, T* first, T* last) {
    frontier(last);
    const bool done = CAS(link, first, last);
    for (T* node = first; done && node != last; node = unmark(node->next)) node->invalid = true;
    release();
    return done;
}

#else

inline void stepped_from(void*) {}
template <class T> bool cut(T*& link, T* first, T* last) { return CAS(link, first, last); }

#endif

#if defined(SMR_SPEC_HAS_begin_read)  // Neutralisation: a signal may end a read phase, and the caller starts over.

inline void take_signal() {
    if (nondet()) throw StartOver();
}
struct Operation {
    Operation() { begin_read(); }
};
template <class T> T peek(T& field) {
    take_signal();
    return field;
}
template <class T> T* follow(int, T*& link) { return peek(link); }
inline void write_to(void* a, void* b = nullptr, void* c = nullptr) {
    reserve0(a);
    reserve1(b);
    reserve2(c);
    take_signal();
    end_read();
}
inline void read_on() { begin_read(); }

#else

template <class T> T peek(T& field) { return field; }
inline void write_to(void*, void* = nullptr, void* = nullptr) {}
inline void read_on() {}

#if defined(SMR_SPEC_HAS_protect0)  // Hazard pointers: publish, then validate.
template <class T> T* follow(int k, T*& link) {
    while (true) {
        T* const seen = link;
        T* const node = unmark(seen);
        k == 0 ? protect0(node) : k == 1 ? protect1(node) : k == 2 ? protect2(node) : protect3(node);
        if (link == seen) return seen;
    }
}
#elif defined(SMR_SPEC_HAS_hold)  // Hazard pointers as objects.
inline thread_local char Hazard0, Hazard1, Hazard2, Hazard3;
template <class T> T* follow(int k, T*& link) {
    return k == 0 ? protect(&Hazard0, link) : k == 1 ? protect(&Hazard1, link)
         : k == 2 ? protect(&Hazard2, link) : protect(&Hazard3, link);
}
#elif defined(SMR_SPEC_HAS_acquire0)  // Hazard eras.
template <class T> T* follow(int k, T*& link) {
    return k == 0 ? acquire0(link) : k == 1 ? acquire1(link) : k == 2 ? acquire2(link) : acquire3(link);
}
#elif defined(SMR_SPEC_HAS_acquire)  // Intervals.
template <class T> T* follow(int, T*& link) { return acquire(link); }
#else
template <class T> T* follow(int, T*& link) { return link; }
#endif

struct Operation {
#if defined(SMR_SPEC_HAS_leaveQ)
    Operation() { leaveQ(); }
    ~Operation() { enterQ(); }
#elif defined(SMR_SPEC_HAS_rcu_read_lock)
    Operation() { rcu_read_lock(); }
    ~Operation() { rcu_read_unlock(); }
#elif defined(SMR_SPEC_HAS_quiescent)
    ~Operation() { quiescent(); }
#else
    Operation() {}
#endif
};

#endif
