/* What the bindings of xenium's reclaimers share. The library's own concurrent_ptr and marked_ptr stay as they are. */
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <memory>
#include <stdexcept>

#include <smrcheck/deleter.h>
#include <xenium/acquire_guard.hpp>
#include <xenium/parameter.hpp>
#include <xenium/policy.hpp>
#include <xenium/reclamation/detail/concurrent_ptr.hpp>

SMR_REPLACE("xenium::detail::hardware_pause xenium::exponential_backoff::operator()") void __smr_xenium_pause() {}
SMR_REPLACE("xenium::utils::getticks xenium::utils::random") long __smr_xenium_random() {
    const long value = __smr_any();
    __smr_assume(value >= 0);
    return value;
}

namespace __smr::xenium {

/// A guard_ptr. What protects its pointer is a `Hold`, a plain value that moves with it:
///   prepare(), release()            for a guard that starts empty, and for one that ends
///   load(place, order, old)         reads the place, protects what it read, and returns that
///   load_again(place, seen, order)  the same, but it need protect the value only if that is `seen`
///   adopt(p), copy(hold, p)         protect a pointer that the caller has, or that another guard has
///   clear()                         ends the protection
template <class T, class Marked, class Hold> class Guard {
  public:
    Guard() noexcept { hold_.prepare(); }
    explicit Guard(const Marked& pointer) : pointer_(pointer) { hold_.adopt(pointer_); }
    Guard(const Guard& other) : pointer_(other.pointer_) { hold_.copy(other.hold_, pointer_); }
    Guard(Guard&& other) noexcept { swap(other); }
    Guard& operator=(const Guard& other) noexcept {
        if (this == &other) return *this;
        pointer_ = other.pointer_;
        hold_.copy(other.hold_, pointer_);
        return *this;
    }
    Guard& operator=(Guard&& other) noexcept {
        if (this == &other) return *this;
        reset();
        swap(other);
        return *this;
    }
    ~Guard() { hold_.release(); }

    template <class Place> void acquire(const Place& place, std::memory_order order = std::memory_order_seq_cst) {
        pointer_ = hold_.load(place, order, pointer_);
    }
    template <class Place> bool acquire_if_equal(const Place& place, const Marked& expected,
                                                 std::memory_order order = std::memory_order_seq_cst) {
        const Marked first = place.load(std::memory_order_relaxed);
        if (first != expected || !first) {
            reset();
            return first == expected;
        }
        pointer_ = hold_.load_again(place, first, order);
        if (pointer_ == first) return true;
        reset();
        return false;
    }

    void reset() noexcept {
        hold_.clear();
        pointer_.reset();
    }
    template <class U = T> void reclaim(typename U::Deleter deleter = typename U::Deleter()) noexcept {
        T* object = pointer_.get();
        if (Hold::cleared_before_retire) reset();
        ((Retirable<T, typename U::Deleter>*)object)->__retire(object, std::move(deleter));
        if (!Hold::cleared_before_retire) reset();
    }
    void swap(Guard& other) noexcept {
        std::swap(pointer_, other.pointer_);
        std::swap(hold_, other.hold_);
    }

    T* get() const noexcept { return pointer_.get(); }
    uintptr_t mark() const noexcept { return pointer_.mark(); }
    operator Marked() const noexcept { return pointer_; }
    explicit operator bool() const noexcept { return static_cast<bool>(pointer_); }
    T* operator->() const noexcept { return pointer_.get(); }
    T& operator*() const noexcept { return *pointer_; }

  private:
    Marked pointer_{};
    Hold hold_;
};

/// The member types of a reclaimer.
template <class Hold> struct Reclaimer {
    template <class T, class Marked> using guard_ptr = Guard<T, Marked, Hold>;

    template <class T, std::size_t N = 0, class D = std::default_delete<T>> struct enable_concurrent_ptr
        : Retirable<T, D> {
        using Deleter = D;
        static constexpr std::size_t number_of_mark_bits = N;
    };

    template <class T, std::size_t N = T::number_of_mark_bits> using concurrent_ptr =
        ::xenium::reclamation::detail::concurrent_ptr<T, N, guard_ptr>;
};

/// With a fixed number of slots, the library throws when a thread needs one more.
template <std::size_t Count> struct FixedSlots {
    static constexpr std::size_t K = Count;
    static void note(int slot) noexcept {
        if (slot >= static_cast<int>(Count))
            __smr_assumption("hazard-slots", "the allocation strategy has a slot to spare for this guard");
    }
};
template <std::size_t Count> struct GrowingSlots {
    static constexpr std::size_t K = Count;
    static void note(int) noexcept {}
};

}  // namespace __smr::xenium
