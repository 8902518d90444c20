// How the search for violations and the prover share the processor.
#include "verifier/pace.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <ctime>
#include <limits>
#include <utility>

namespace smr {
namespace {

/// The search's share of processor time, for each second of the prover's up to these.
struct Share {
    double until;
    double share;
};
constexpr std::array<Share, 3> kShares{{{0.25, 1}, {12.25, 0.25}, {std::numeric_limits<double>::max(), 0.0625}}};
constexpr std::chrono::milliseconds kNap{10};

double clock_seconds(clockid_t clock) {
    timespec time{};
    clock_gettime(clock, &time);
    return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

}  // namespace

double search_allowance(double prover_seconds) {
    double allowance = 0;
    double from = 0;
    for (const auto& [until, share] : kShares) {
        allowance += share * (std::clamp(prover_seconds, from, until) - from);
        from = until;
    }
    return allowance;
}

double thread_seconds() { return clock_seconds(CLOCK_THREAD_CPUTIME_ID); }

Pace::Pace(bool one_core) : one_core_(one_core), start_(clock_seconds(CLOCK_PROCESS_CPUTIME_ID)) {}

double Pace::allowance() const {
    if (favoured_) return std::numeric_limits<double>::max();
    return spared_ + search_allowance(clock_seconds(CLOCK_PROCESS_CPUTIME_ID) - start_ - used_);
}

void Pace::favour_search() {
    const std::lock_guard lock(mutex_);
    favoured_ = true;
}

void Pace::start_sharing() {
    const std::lock_guard lock(mutex_);
    if (!std::exchange(favoured_, false)) return;
    granted_ = spared_ = used_ = thread_seconds();
    changed_.notify_all();
}

void Pace::before_searching() {
    std::unique_lock lock(mutex_);
    used_ = thread_seconds();
    if (one_core_) {
        if (used_ >= granted_) changed_.notify_all();
        changed_.wait(lock, [&] { return !proving_ || used_ < granted_; });
        return;
    }
    while (proving_ && used_ > allowance()) changed_.wait_for(lock, kNap);
}

void Pace::before_proving() {
    if (!one_core_) return;
    std::unique_lock lock(mutex_);
    granted_ = allowance();
    changed_.notify_all();
    changed_.wait(lock, [&] { return !searching_ || used_ >= granted_; });
}

void Pace::prover_ended() {
    const std::lock_guard lock(mutex_);
    proving_ = false;
    changed_.notify_all();
}

void Pace::search_ended() {
    const std::lock_guard lock(mutex_);
    searching_ = false;
    changed_.notify_all();
}

}  // namespace smr
