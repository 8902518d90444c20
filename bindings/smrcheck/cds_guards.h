/* What libcds's HP and DHP share: their guards and retire, as the calls of `hp`. */
#pragma once

#include <exception>
#include <stdexcept>
#include <utility>

#include <cds/algo/atomic.h>
#include <cds/details/marked_ptr.h>
#include <cds/details/throw_exception.h>
#include <cds/gc/details/retired_ptr.h>
#include <cds/threading/model.h>
#include <smrcheck/slots.h>

namespace __smr::cds {

/// A slot and what it holds. It stands where the library passes a pointer to one of its guards.
template <class Scheme> struct Cell {
    void take() {
        if (hazard.exists()) return;
        check_usable(Scheme::exists);
        hazard.take();
        Scheme::note(hazard.slot);
    }
    void set(const volatile void* pointer) {
        hazard.protect(pointer);
        value = const_cast<void*>(pointer);
    }
    void clear() {
        hazard.clear();
        value = nullptr;
    }
    void give_back() {
        hazard.give_back();
        value = nullptr;
    }

    template <class T, class Convert> T protect(const atomics::atomic<T>& place, Convert convert) {
        T seen = place.load(atomics::memory_order_relaxed);
        for (;;) {
            set(address(convert(seen)));
            const T again = place.load(atomics::memory_order_acquire);
            if (again == seen) return again;
            seen = again;
        }
    }
    /// An array's guard starts each round with a load of its own.
    template <class T, class Convert> T protect_afresh(const atomics::atomic<T>& place, Convert convert) {
        for (;;) {
            const T seen = place.load(atomics::memory_order_relaxed);
            set(address(convert(seen)));
            if (place.load(atomics::memory_order_acquire) == seen) return seen;
        }
    }

    template <class T> static T* address(T* pointer) { return pointer; }
    template <class T, int Mask> static T* address(::cds::details::marked_ptr<T, Mask> pointer) {
        return pointer.ptr();
    }

    Hazard hazard;
    void* value = nullptr;
};

/// Not an array, whose constructor is a loop, so that each slot is a variable of its own.
template <class Slot, std::size_t Count> struct Several {
    Slot& at(std::size_t index) { return index == 0 ? first : rest.at(index - 1); }

    Slot first;
    Several<Slot, Count - 1> rest;
};
template <class Slot> struct Several<Slot, 1> {
    Slot& at(std::size_t index) {
        __smr_check(index == 0, "out-of-bounds");
        return first;
    }

    Slot first;
};

template <class Scheme> class Guards {
    using Slot = Cell<Scheme>;
    struct Same {
        template <class T> T operator()(T pointer) const { return pointer; }
    };

  public:
    using guarded_pointer = void*;
    template <class T> using atomic_ref = atomics::atomic<T*>;
    template <class T> using atomic_type = atomics::atomic<T>;
    template <class Marked> using atomic_marked_ptr = atomics::atomic<Marked>;

    class Guard {
      public:
        Guard() { link(); }
        explicit Guard(std::nullptr_t) noexcept {}
        Guard(Guard&& other) noexcept : slot_(other.release()) {}
        Guard& operator=(Guard&& other) noexcept {
            std::swap(slot_, other.slot_);
            return *this;
        }
        ~Guard() { unlink(); }

        bool is_linked() const { return slot_.hazard.exists(); }
        void link() { slot_.take(); }
        void unlink() { slot_.give_back(); }

        template <class T, class Convert = Same> T protect(const atomics::atomic<T>& place, Convert convert = {}) {
            return slot_.protect(place, convert);
        }
        template <class Pointer> auto assign(Pointer pointer) -> decltype(Slot::address(pointer)) {
            slot_.set(Slot::address(pointer));
            return Slot::address(pointer);
        }
        std::nullptr_t assign(std::nullptr_t) {
            clear();
            return nullptr;
        }
        void copy(const Guard& other) { slot_.set(other.get_native()); }
        void clear() { slot_.clear(); }

        template <class T> T* get() const { return static_cast<T*>(slot_.value); }
        void* get_native() const { return slot_.value; }

        Slot release() { return std::exchange(slot_, Slot()); }
        Slot& guard_ref() { return slot_; }

      private:
        Slot slot_;
    };

    template <std::size_t Count> class GuardArray {
      public:
        template <std::size_t Other> struct rebind { using other = GuardArray<Other>; };
        static constexpr std::size_t c_nCapacity = Count;
        static constexpr std::size_t capacity() { return Count; }

        GuardArray() {
            if (Count > kSlots) __smr_refuse("this structure needs more than the 8 hazard pointers of the spec");
            take_all(std::make_index_sequence<Count>());
        }
        GuardArray(const GuardArray&) = delete;
        GuardArray& operator=(const GuardArray&) = delete;
        ~GuardArray() { give_all_back(std::make_index_sequence<Count>()); }

        template <class T, class Convert = Same>
        T protect(std::size_t index, const atomics::atomic<T>& place, Convert convert = {}) {
            return slots_.at(index).protect_afresh(place, convert);
        }
        template <class Pointer> auto assign(std::size_t index, Pointer pointer) -> decltype(Slot::address(pointer)) {
            slots_.at(index).set(Slot::address(pointer));
            return Slot::address(pointer);
        }
        void copy(std::size_t index, const Guard& other) { slots_.at(index).set(other.get_native()); }
        void copy(std::size_t to, std::size_t from) { slots_.at(to).set(get_native(from)); }
        void clear(std::size_t index) { slots_.at(index).clear(); }

        template <class T> T* get(std::size_t index) const { return static_cast<T*>(slots_.at(index).value); }
        void* get_native(std::size_t index) const { return slots_.at(index).value; }
        Slot release(std::size_t index) noexcept { return std::exchange(slots_.at(index), Slot()); }

      private:
        template <std::size_t... Index> void take_all(std::index_sequence<Index...>) { (slots_.at(Index).take(), ...); }
        template <std::size_t... Index> void give_all_back(std::index_sequence<Index...>) {
            (slots_.at(Index).give_back(), ...);
        }

        mutable Several<Slot, Count> slots_;
    };

    template <class Guarded, class Value = Guarded, class Cast = void> class guarded_ptr {
        template <class, class, class> friend class guarded_ptr;

      public:
        using guarded_type = Guarded;
        using value_type = Value;
        using value_cast = std::conditional_t<std::is_void<Cast>::value, Same, Cast>;

        guarded_ptr() noexcept {}
        explicit guarded_ptr(std::nullptr_t) noexcept {}
        explicit guarded_ptr(Slot slot) noexcept : slot_(slot) {}
        explicit guarded_ptr(Guarded* pointer) noexcept { reset(pointer); }
        explicit guarded_ptr(Guard&& guard) noexcept : slot_(guard.release()) {}
        guarded_ptr(guarded_ptr&& other) noexcept { std::swap(slot_, other.slot_); }
        template <class G, class V, class C> guarded_ptr(guarded_ptr<G, V, C>&& other) noexcept {
            std::swap(slot_, other.slot_);
        }
        guarded_ptr& operator=(guarded_ptr&& other) noexcept {
            std::swap(slot_, other.slot_);
            return *this;
        }
        guarded_ptr& operator=(Guard&& guard) noexcept {
            std::swap(slot_, guard.guard_ref());
            return *this;
        }
        ~guarded_ptr() { release(); }

        Value* operator->() const noexcept { return value_cast()(static_cast<Guarded*>(slot_.value)); }
        Value& operator*() noexcept { return *operator->(); }
        const Value& operator*() const noexcept { return *operator->(); }
        bool empty() const noexcept { return slot_.value == nullptr; }
        explicit operator bool() const noexcept { return !empty(); }

        void release() noexcept { slot_.give_back(); }
        void reset(Guarded* pointer) noexcept {
            slot_.take();
            slot_.set(pointer);
        }

      private:
        Slot slot_;
    };

    template <class T> static void retire(T* pointer, void (*dispose)(void*)) {
        check_usable(Scheme::exists);
        __smr_retire(pointer, dispose, pointer);
    }
    template <class Disposer, class T> static void retire(T* pointer) {
        retire(pointer, [](void* object) { Disposer()(static_cast<T*>(object)); });
    }

    static bool isUsed() { return Scheme::exists; }
    // The scheme may free at any time.
    static void scan() {}
    static void force_dispose() {}
};

}  // namespace __smr::cds
