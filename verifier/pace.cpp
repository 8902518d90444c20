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
/// Most proofs are done by the third, and a fault may be why this one is not.
constexpr std::array<Share, 4> kShares{
    {{0.125, 1}, {2.125, 0.125}, {8.125, 0.5}, {std::numeric_limits<double>::max(), 0.125}}};
/// A few seconds' worth, and for each turn up to a quarter of its time.
constexpr std::int64_t kFirstRation = 32'000'000;
constexpr std::int64_t kRationOfATurn = 200'000;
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

std::int64_t search_ration(std::int64_t prover_turns) { return kFirstRation + kRationOfATurn * prover_turns; }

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

/// What the turns have earned it is run at once, whatever the clock says, or it would all be left for the end.
bool Pace::may_search(double allowed) const {
    return has_ration_left() && (used_ < allowed || work_ < kRationOfATurn * turns_);
}

bool Pace::before_searching(std::int64_t work) {
    std::unique_lock lock(mutex_);
    used_ = thread_seconds();
    work_ = work;
    if (one_core_) {
        if (!may_search(granted_)) changed_.notify_all();
        changed_.wait(lock, [&] { return !proving_ || may_search(granted_); });
    }
    while (!one_core_ && proving_ && !may_search(allowance())) changed_.wait_for(lock, kNap);
    return has_ration_left();
}

void Pace::before_proving(std::int64_t turns) {
    std::unique_lock lock(mutex_);
    turns_ = turns;
    if (!one_core_) return;
    granted_ = allowance();
    changed_.notify_all();
    changed_.wait(lock, [&] { return !searching_ || !may_search(granted_); });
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
