// A small seeded generator whose numbers are the same on every platform.
#pragma once

#include <cstdint>

namespace smr::prover {

inline std::uint64_t scramble(std::uint64_t x) {
    x = (x ^ (x >> 32U)) * 0x9E3779B97F4A7C15ULL;
    x = (x ^ (x >> 29U)) * 0xBF58476D1CE4E5B9ULL;
    return x ^ (x >> 32U);
}

class Random {
  public:
    explicit Random(std::uint64_t seed) : state_(scramble(seed + 1)) {}

    /// A number from 0 to `count` - 1.
    int below(std::size_t count) {
        state_ += 0x9E3779B97F4A7C15ULL;
        return static_cast<int>((scramble(state_) >> 32U) * count >> 32U);
    }
    bool percent(int chance) { return below(100) < chance; }
    template <class Items>
    auto pick(const Items& items) {
        return items[below(items.size())];
    }

  private:
    std::uint64_t state_;
};

}  // namespace smr::prover
