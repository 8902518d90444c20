// The numbers that a value may be: a few that are listed, or a range. An integer of n bits is the signed number with
// those bits, except that one bit is 0 or 1.
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <vector>

#include "frontend/clang/module.h"

namespace smr::compiled {

struct Numbers {
    static constexpr std::size_t kMostListed = 8;

    std::int64_t low = 1;  ///< Above `high` if there are none.
    std::int64_t high = 0;
    std::uint64_t ones = 0;         ///< The bits that may be set.
    bool scrambled = false;         ///< It comes from a product or shift that wraps, as a hash does.
    std::vector<std::int64_t> few;  ///< All of them in order, or none if there are more than kMostListed.

    static Numbers of(std::vector<std::int64_t> values);
    static Numbers one(std::int64_t value) { return of({value}); }
    static Numbers range(std::int64_t low, std::int64_t high, std::uint64_t ones = ~std::uint64_t{0});
    static Numbers any(int bits);

    [[nodiscard]] bool empty() const { return low > high; }
    [[nodiscard]] bool listed() const { return !few.empty(); }
    [[nodiscard]] bool single() const { return low == high; }
    [[nodiscard]] bool contains(std::int64_t value) const;
    [[nodiscard]] bool within(std::int64_t least, std::int64_t most) const { return least <= low && high <= most; }
    [[nodiscard]] Numbers between(std::int64_t least, std::int64_t most) const;
    [[nodiscard]] Numbers without(std::int64_t value) const;
    auto operator<=>(const Numbers&) const = default;
};

/// Both. A range that has to grow jumps to the next of a few fixed bounds, so that a loop's analysis ends.
Numbers widened(const Numbers& a, const Numbers& b);

std::int64_t least_of(int bits);
std::int64_t greatest_of(int bits);
std::int64_t wrapped(std::uint64_t value, int bits);
std::uint64_t as_unsigned(std::int64_t value, int bits);

/// A binary Opcode on constants; nothing for a division by zero.
std::optional<std::int64_t> evaluate(Opcode op, std::int64_t a, std::int64_t b, int bits);

enum class Overflow : std::uint8_t {
    None,
    Assumed,  ///< It is taken not to happen: it would be undefined, or a wide counter would have to wrap.
    Wraps,
};

struct Computed {
    Numbers numbers;
    Overflow overflow = Overflow::None;
};

Computed compute(Opcode op, const Numbers& left, const Numbers& right, int bits, bool is_signed);

/// ZeroExtend, SignExtend or Truncate.
std::int64_t resized(Opcode op, std::int64_t value, int from, int to);
Numbers resized(Opcode op, const Numbers& source, int from, int to);

}  // namespace smr::compiled
