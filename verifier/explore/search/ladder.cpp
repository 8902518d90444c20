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
constexpr std::int64_t kAllowanceForEstimate = 8;
// How much more a search costs for one more of these.
constexpr std::int64_t kForOperation = 4;
constexpr std::int64_t kForKey = 6;
constexpr std::int64_t kForThread = 50;

/// The counts of operations descend.
bool lies_within(const Bounds& inner, const Bounds& outer) {
    return inner.keys <= outer.keys && inner.operations.size() <= outer.operations.size() &&
           std::equal(inner.operations.begin(), inner.operations.end(), outer.operations.begin(), std::less_equal<>());
}

/// The bounds just below, each with the factor by which it is cheaper.
std::vector<Rung> rungs_below(const Bounds& bounds) {
    const std::vector<int>& counts = bounds.operations;
    std::vector<Rung> below;
    for (std::size_t thread = 0; thread < counts.size(); ++thread) {
        if (thread + 1 < counts.size() && counts[thread + 1] == counts[thread]) continue;
        Rung smaller{bounds, counts[thread] == 1 ? kForThread : kForOperation};
        if (--smaller.bounds.operations[thread] == 0) smaller.bounds.operations.pop_back();
        if (!smaller.bounds.operations.empty()) below.push_back(smaller);
    }
    if (bounds.keys > 1) below.push_back({{counts, bounds.keys - 1}, kForKey});
    return below;
}

/// A long run of one thread adds little with each operation, and random runs are good at it.
std::int64_t reluctance(const Rung& rung) { return rung.work * std::max(1, rung.bounds.operations[0] - 3); }

}  // namespace

std::int64_t Rung::allowance() const { return std::max(kLeastAllowance, kAllowanceForEstimate * work); }

Ladder::Ladder(bool keys_matter) : keys_matter_(keys_matter) { offer({{1}, 1}); }

void Ladder::offer(const Bounds& bounds) {
    Rung rung{bounds};
    for (const Rung& below : rungs_below(bounds)) {
        const auto done = std::ranges::find(finished_, below.bounds, &Rung::bounds);
        if (done == finished_.end()) return;
        rung.work = std::max(rung.work, below.work * done->work);
    }
    waiting_.push_back(std::move(rung));
}

std::optional<Rung> Ladder::next() {
    const auto cheapest = std::ranges::min_element(waiting_, {}, reluctance);
    if (cheapest == waiting_.end()) return std::nullopt;
    Rung rung = *cheapest;
    waiting_.erase(cheapest);
    return rung;
}

void Ladder::postpone(Rung rung) {
    rung.work = 2 * rung.allowance();
    waiting_.push_back(std::move(rung));
}

void Ladder::finish(const Bounds& bounds, std::int64_t work) {
    finished_.push_back({bounds, work});
    const std::vector<int>& counts = bounds.operations;
    for (std::size_t thread = 0; thread <= counts.size() && thread < kMostThreadsOnLadder; ++thread) {
        Bounds larger = bounds;
        larger.operations.resize(std::max(counts.size(), thread + 1));
        const int ceiling = thread == 0 ? kMostOperationsOnLadder : counts[thread - 1];
        if (++larger.operations[thread] <= ceiling) offer(larger);
    }
    if (keys_matter_ && bounds.keys < kMostKeysOnLadder) offer({counts, bounds.keys + 1});
}

std::vector<Bounds> Ladder::finished() const {
    std::vector<Bounds> largest;
    for (const Rung& rung : finished_) {
        const auto is_larger = [&](const Rung& other) {
            return &other != &rung && lies_within(rung.bounds, other.bounds);
        };
        if (std::ranges::none_of(finished_, is_larger)) largest.push_back(rung.bounds);
    }
    return largest;
}

}  // namespace smr::concrete
