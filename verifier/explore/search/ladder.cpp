// A search costs a few times as much as the dearest one just below it.
#include "verifier/explore/search/ladder.h"

#include <algorithm>
#include <functional>
#include <utility>

namespace smr::concrete {
namespace {

constexpr int kMostThreadsOnLadder = 5;
constexpr int kMostOperationsOnLadder = 16;
constexpr int kMostKeysOnLadder = 4;
constexpr std::int64_t kLeastAllowance = 200000;
constexpr std::int64_t kGrowth = 16;
constexpr std::int64_t kGrowthOnRetry = 8;

/// The counts of operations descend.
bool lies_within(const Bounds& inner, const Bounds& outer) {
    return inner.keys <= outer.keys && inner.operations.size() <= outer.operations.size() &&
           std::equal(inner.operations.begin(), inner.operations.end(), outer.operations.begin(), std::less_equal<>());
}

}  // namespace

Ladder::Ladder(bool keys_matter) : keys_matter_(keys_matter) { offer({{1}, 1}, 0); }

void Ladder::offer(const Bounds& bounds, std::int64_t allowance) {
    if (std::find(offered_.begin(), offered_.end(), bounds) == offered_.end()) {
        offered_.push_back(bounds);
        waiting_.push_back({bounds, kLeastAllowance});
    }
    for (Rung& rung : waiting_) {
        if (rung.bounds == bounds) rung.allowance = std::max(rung.allowance, allowance);
    }
}

std::optional<Rung> Ladder::next() {
    const auto cheapest = std::min_element(waiting_.begin(), waiting_.end(),
                                           [](const Rung& a, const Rung& b) { return a.allowance < b.allowance; });
    if (cheapest == waiting_.end()) return std::nullopt;
    Rung rung = *cheapest;
    waiting_.erase(cheapest);
    return rung;
}

void Ladder::postpone(Rung rung) {
    rung.allowance *= kGrowthOnRetry;
    for (Rung& other : waiting_) {
        if (lies_within(rung.bounds, other.bounds)) other.allowance = std::max(other.allowance, rung.allowance + 1);
    }
    waiting_.push_back(std::move(rung));
}

void Ladder::finish(const Bounds& bounds, std::int64_t work) {
    std::erase_if(finished_, [&](const Bounds& other) { return lies_within(other, bounds); });
    if (std::none_of(finished_.begin(), finished_.end(),
                     [&](const Bounds& other) { return lies_within(bounds, other); })) {
        finished_.push_back(bounds);
    }
    const std::vector<int>& counts = bounds.operations;
    for (std::size_t thread = 0; thread <= counts.size() && thread < kMostThreadsOnLadder; ++thread) {
        Bounds larger = bounds;
        larger.operations.resize(std::max(counts.size(), thread + 1));
        const int ceiling = thread == 0 ? kMostOperationsOnLadder : counts[thread - 1];
        if (++larger.operations[thread] <= ceiling) offer(larger, kGrowth * work);
    }
    if (keys_matter_ && bounds.keys < kMostKeysOnLadder) offer({counts, bounds.keys + 1}, kGrowth * work);
}

}  // namespace smr::concrete
