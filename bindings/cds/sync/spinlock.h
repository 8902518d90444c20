/* libcds's spin locks, as plain locks. */
#pragma once

#include <cds/algo/atomic.h>
#include <cds/algo/backoff_strategy.h>
#include <cds/os/thread.h>

namespace cds::sync {

/// A copy is a new lock, and is free.
template <class Backoff> class spin_lock {
  public:
    using backoff_strategy = Backoff;

    spin_lock() noexcept {}
    explicit spin_lock(bool held) noexcept : word_(held) {}
    spin_lock(const spin_lock&) noexcept {}

    bool is_locked() const noexcept { return __atomic_load_n(&word_, __ATOMIC_RELAXED) != 0; }
    bool try_lock(unsigned attempts = 1) noexcept { return attempts != 0 && __smr_try_lock(&word_); }
    void lock() noexcept { __smr_lock(&word_); }
    void unlock() noexcept { __smr_unlock(&word_); }

  private:
    int word_ = 0;
};

template <class Integral, class Backoff> class reentrant_spin_lock {
  public:
    using integral_type = Integral;
    using backoff_strategy = Backoff;

    reentrant_spin_lock() noexcept {}
    reentrant_spin_lock(const reentrant_spin_lock&) noexcept {}

    bool try_lock(unsigned attempts = 1) noexcept { return attempts != 0 && __smr_recursive_trylock(&word_); }
    void lock() noexcept { __smr_recursive_lock(&word_); }
    void unlock() noexcept { __smr_recursive_unlock(&word_); }

  private:
    int word_ = 0;
};

using spin = spin_lock<backoff::LockDefault>;
using reentrant_spin32 = reentrant_spin_lock<uint32_t, backoff::LockDefault>;
using reentrant_spin64 = reentrant_spin_lock<uint64_t, backoff::LockDefault>;
using reentrant_spin = reentrant_spin32;

}  // namespace cds::sync
