/* What C++ needs to call the spec without a declaration. It includes no system header. */
#pragma once

#include "intrinsics.h"

/// A node, and how to delete it. A pointer to `void` or to an incomplete type is only freed.
struct __smr_retired {
    template <class T> __smr_retired(T* pointer) noexcept : node(pointer), reclaim(deleter<T>(0)) {}
    template <template <class> class Atomic, class T> __smr_retired(const Atomic<T*>& place) noexcept
        : __smr_retired(place.load()) {}
    __smr_retired(decltype(nullptr)) noexcept {}

    const volatile void* node = nullptr;
    void (*reclaim)(void*) = nullptr;

  private:
    using Reclaim = void (*)(void*);
    template <class T> static void destroy(void* pointer) { delete static_cast<T*>(pointer); }
    template <class T, unsigned long = sizeof(T)> static Reclaim deleter(int) noexcept { return destroy<T>; }
    template <class T> static Reclaim deleter(long) noexcept { return nullptr; }
};

// A place that a call loads from is a pointer or an atomic one, or the address of either.
template <class T> T* __smr_loaded(T* const volatile& place);
template <class T> T* __smr_loaded(T** const volatile& address);
template <template <class> class Atomic, class T> T* __smr_loaded(const volatile Atomic<T*>& place);
template <template <class> class Atomic, class T> T* __smr_loaded(Atomic<T*>* const volatile& address);

template <class T> const volatile void* __smr_address(T& place) noexcept { return &place; }
template <class T> const volatile void* __smr_address(T**& address) noexcept { return address; }
template <template <class> class Atomic, class T> const volatile void* __smr_address(Atomic<T*>*& address) noexcept {
    return address;
}
