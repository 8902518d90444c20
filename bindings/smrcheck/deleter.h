/* Retiring a C++ object with a deleter. */
#pragma once

#include <new>
#include <type_traits>
#include <utility>

namespace __smr {

template <class T, class Deleter> void run_empty_deleter(void* object) {
    alignas(Deleter) char nothing[sizeof(Deleter)];  // A lambda's type has no default constructor before C++20.
    (*reinterpret_cast<Deleter*>(nothing))(static_cast<T*>(object));
}

/// A base class of T. It keeps the deleter, if that has any state, from the retire until the scheme runs it.
template <class T, class Deleter, bool = std::is_empty<Deleter>::value> struct Retirable {
    void __retire(T* object, Deleter&&) noexcept { __smr_retire(object, run_empty_deleter<T, Deleter>, object); }
};

template <class T, class Deleter> struct Retirable<T, Deleter, false> {
    Retirable() noexcept {}
    Retirable(const Retirable&) noexcept {}
    Retirable& operator=(const Retirable&) noexcept { return *this; }
    ~Retirable() {}

    void __retire(T* object, Deleter&& deleter) noexcept {
        ::new (static_cast<void*>(&__deleter)) Deleter(std::move(deleter));
        __smr_retire(object, __run, object);
    }

  private:
    static void __run(void* pointer) {
        T* object = static_cast<T*>(pointer);
        Deleter& kept = ((Retirable*)object)->__deleter;  // Only this cast may name a private base.
        Deleter deleter(std::move(kept));
        kept.~Deleter();
        deleter(object);
    }

    union {
        Deleter __deleter;
    };
};

}  // namespace __smr
