/* The words of pseudo-C, for C and C++ that Clang reads. In C++ an operation takes a place or its address, and in C
 * the place. */
#pragma once

#include <assert.h>
#include <errno.h>
#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "smrcheck/intrinsics.h"

/* As an operation's argument, it lies strictly between MIN_VAL and MAX_VAL. */
typedef int data_t;
#define MIN_VAL 0
#define MAX_VAL 2147483647
#define EMPTY (-1)
#define empty_t EMPTY

#define assume(condition) __smr_assume(!!(condition))
#define lemma(...)
#define fence() __atomic_thread_fence(__ATOMIC_SEQ_CST)
#define nondet_int() (__smr_any_int())

/* [[role(name)]] and [[role(name, threads)]]. In C before C23, write __attribute__((role(name))). */
#if defined(__cplusplus) || __STDC_VERSION__ >= 202000L
#define role(...) clang::annotate("smr.role " #__VA_ARGS__)
#else
#define role(...) annotate("smr.role " #__VA_ARGS__)
#endif

#ifndef __cplusplus

#define null NULL
#define nondet() nondet_int()

#define mark(pointer) ((__typeof__(((void)0, (pointer))))((uintptr_t)(pointer) | 1))
#define unmark(pointer) ((__typeof__(((void)0, (pointer))))((uintptr_t)(pointer) & ~(uintptr_t)1))
#define is_marked(pointer) (((uintptr_t)(pointer)&1) != 0)

#define CAS(place, expected, desired) __sync_bool_compare_and_swap(&(place), expected, desired)
#define exchange(place, value) __atomic_exchange_n(&(place), value, __ATOMIC_SEQ_CST)
#define fetch_add(place, amount) __atomic_fetch_add(&(place), amount, __ATOMIC_SEQ_CST)
#define fetch_sub(place, amount) __atomic_fetch_sub(&(place), amount, __ATOMIC_SEQ_CST)

typedef int lock_t;
#define lock(place) __smr_lock(&(place))
#define unlock(place) __smr_unlock(&(place))
#define try_lock(place) __smr_try_lock(&(place))

#else

#define null nullptr

struct lock_t {
    void lock() { __smr_lock(&held); }
    void unlock() { __smr_unlock(&held); }
    bool try_lock() { return __smr_try_lock(&held); }
    operator int() const { return held; }

    int held;
    constexpr lock_t(int state = 0) : held(state) {}
};

namespace __smr_words {

// What an argument names. A variable that points to a number or to a pointer is the address of a place.
template <class T> T& place_of(T& place) { return place; }
template <class T> T& place_of(T*&& address) { return *address; }
template <class T> T*& place_of(T**& address) { return *address; }
inline int& place_of(int*& address) { return *address; }
inline long& place_of(long*& address) { return *address; }
inline lock_t& place_of(lock_t*& address) { return *address; }

// An atomic has its value at its own address.
template <class T> auto word_of(T& place, int) -> decltype(place.load())* { return (decltype(place.load())*)&place; }
template <class T> T* word_of(T& place, long) { return &place; }
template <class T> T* word_of(volatile T& place, long) { return const_cast<T*>(&place); }

template <class T> T&& some();
template <class T> T value_at(T*);
#define SMR_WORD(place) __smr_words::word_of(__smr_words::place_of(static_cast<Place&&>(place)), 0)
template <class Place> using Value = decltype(value_at(SMR_WORD(some<Place>())));

template <class T> auto lock_of(T& place, int) -> decltype(place.unlock(), place) { return place; }
inline lock_t& lock_of(int& place, long) { return reinterpret_cast<lock_t&>(place); }
#define SMR_LOCK(place) __smr_words::lock_of(__smr_words::place_of(static_cast<Place&&>(place)), 0)

struct Any {
    explicit operator bool() const { return __smr_choice(); }
    operator long() const { return __smr_any(); }
};

struct Step {
    Step() { __smr_atomic_begin(); }
    ~Step() { __smr_atomic_end(); }
};

}  // namespace __smr_words

/* `ATOMIC { ... }` is one step. */
#define ATOMIC                                 \
    if (__smr_words::Step __smr_step; false) { \
    } else

inline __smr_words::Any nondet() { return {}; }

template <class T> T* mark(T* pointer) { return (T*)((uintptr_t)pointer | 1); }
template <class T> T* unmark(T* pointer) { return (T*)((uintptr_t)pointer & ~(uintptr_t)1); }
template <class T> bool is_marked(T* pointer) { return ((uintptr_t)pointer & 1) != 0; }

template <class Place> bool CAS(Place&& place, __smr_words::Value<Place> expected, __smr_words::Value<Place> desired) {
    return __atomic_compare_exchange(SMR_WORD(place), &expected, &desired, false, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
}
template <class Place> __smr_words::Value<Place> exchange(Place&& place, __smr_words::Value<Place> value) {
    __smr_words::Value<Place> old;
    __atomic_exchange(SMR_WORD(place), &value, &old, __ATOMIC_SEQ_CST);
    return old;
}
template <class Place> __smr_words::Value<Place> fetch_add(Place&& place, __smr_words::Value<Place> amount) {
    return __atomic_fetch_add(SMR_WORD(place), amount, __ATOMIC_SEQ_CST);
}
template <class Place> __smr_words::Value<Place> fetch_sub(Place&& place, __smr_words::Value<Place> amount) {
    return __atomic_fetch_sub(SMR_WORD(place), amount, __ATOMIC_SEQ_CST);
}

template <class Place> void lock(Place&& place) { SMR_LOCK(place).lock(); }
template <class Place> void unlock(Place&& place) { SMR_LOCK(place).unlock(); }
template <class Place> bool try_lock(Place&& place) { return SMR_LOCK(place).try_lock(); }

/* A thread's own set of addresses. A range `for` goes through a copy of it, in any order. */
template <class Pointer> class List {
  public:
    List() { clear(); }
    List(const List& other) { *this = other; }
    List& operator=(const List& other) {
        __smr_set_copy(&set_, &other.set_);
        return *this;
    }

    void add(Pointer element) { __smr_set_add(&set_, element); }
    void insert(Pointer element) { add(element); }
    void remove(Pointer element) { __smr_set_remove(&set_, element); }
    void erase(Pointer element) { remove(element); }
    bool contains(Pointer element) const { return __smr_set_contains(&set_, element); }
    int count(Pointer element) const { return contains(element); }
    void clear() { __smr_set_clear(&set_); }
    bool empty() const { return !(begin() != end()); }

    struct End {};
    struct Walk {
        explicit Walk(const __smr_set* set) { __smr_set_copy(&rest, set); }
        Walk(const Walk& other) : Walk(&other.rest) {}
        bool operator!=(End) { return __smr_set_take(&rest, &element); }
        Pointer operator*() const { return static_cast<Pointer>(element); }
        void operator++() {}

        __smr_set rest;
        void* element;
    };
    Walk begin() const { return Walk(&set_); }
    End end() const { return {}; }

  private:
    __smr_set set_;
};

#endif

#define FAA fetch_add
#define XCHG exchange

/* Pseudo-C has these without a header. */
#ifdef SMR_PSEUDO_C
#define READ_ONCE(place) (place)
#define WRITE_ONCE(place, value) ((place) = (value))
#define rcu_dereference(place) __atomic_load_n(&(place), __ATOMIC_SEQ_CST)
#define rcu_assign_pointer(place, value) __atomic_store_n(&(place), value, __ATOMIC_SEQ_CST)
#define container_of(pointer, Type, member) ((Type*)((char*)(pointer)-offsetof(Type, member)))
template <class Head> void call_rcu(Head* head, void (*callback)(Head*)) {
    __smr_retire(head, (void (*)(void*))callback, head);
}
#define smp_mb fence
#define cpu_relax() ((void)0)
#define BUG_ON(condition) __smr_check(!(condition), "assertion")
#endif
