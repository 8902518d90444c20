/* The `wait` and `notify` of libstdc++'s atomics. A wait reads until the value has changed, so a notice adds nothing.
 */
#pragma once

#define __atomic_wait_address_v __smr_installed_wait
#define __atomic_notify_address __smr_installed_notify
#include_next <bits/atomic_wait.h>
#undef __atomic_wait_address_v
#undef __atomic_notify_address

namespace std {

template <class T, class Load> void __atomic_wait_address_v(const T*, T old, Load load) noexcept {
    if constexpr (is_integral_v<T> || is_pointer_v<T> || is_enum_v<T>) {
        __smr_atomic_begin();
        __smr_wait(load() != old);
        __smr_atomic_end();
    } else {
        __smr_refuse("a wait on an atomic struct or floating-point number is not supported");
    }
}
template <class T> void __atomic_notify_address(const T*, bool) noexcept {}

}  // namespace std
