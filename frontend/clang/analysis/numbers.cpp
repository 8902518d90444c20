// Ranges spare the lowered program most formulas for wrapping and for unsigned comparisons.
#include "frontend/clang/analysis/numbers.h"

#include <algorithm>
#include <array>
#include <bit>
#include <limits>

namespace smr::compiled {
namespace {

__extension__ using Wide = __int128;

constexpr int kCounterBits = 32;
constexpr std::int64_t kLeast = std::numeric_limits<std::int64_t>::min();
constexpr std::int64_t kGreatest = std::numeric_limits<std::int64_t>::max();

std::uint64_t filled_below(std::uint64_t value) {
    return value == 0 ? 0 : ~std::uint64_t{0} >> std::countl_zero(value);
}

std::uint64_t from_bit(int bit) { return bit >= kWordBits ? 0 : ~std::uint64_t{0} << bit; }

Numbers truth_values(bool may_hold, bool may_fail) { return Numbers::range(may_fail ? 0 : 1, may_hold ? 1 : 0); }

Numbers compared(Opcode op, const Numbers& a, const Numbers& b) {
    if (op == Opcode::Equal) {
        const bool apart = a.high < b.low || b.high < a.low || (b.single() && !a.contains(b.low));
        return truth_values(!apart, true);
    }
    const bool same_sign = (a.low >= 0 && b.low >= 0) || (a.high < 0 && b.high < 0);
    if (op == Opcode::Less || same_sign) return truth_values(a.low < b.high, a.high >= b.low);
    return truth_values(!(b.single() && b.low == 0), !(a.low >= 0 && b.high < 0));
}

/// The least and the greatest result of a sum, difference, product or shift over the integers.
std::pair<Wide, Wide> corners(Opcode op, const Numbers& a, const Numbers& b) {
    if (op == Opcode::Add) return {Wide{a.low} + b.low, Wide{a.high} + b.high};
    if (op == Opcode::Subtract) return {Wide{a.low} - b.high, Wide{a.high} - b.low};
    const auto factor = [&](std::int64_t n) {
        return op == Opcode::Multiply ? Wide{n} : Wide{1} << std::clamp<std::int64_t>(n, 0, kWordBits - 1);
    };
    return std::minmax(
        {a.low * factor(b.low), a.low * factor(b.high), a.high * factor(b.low), a.high * factor(b.high)});
}

Computed grown(Opcode op, const Numbers& a, const Numbers& b, int bits, bool is_signed) {
    const bool adds = op == Opcode::Add || op == Opcode::Subtract;
    const int zeros = std::countr_zero(a.ones);
    const std::uint64_t ones = from_bit(adds                     ? std::min(zeros, std::countr_zero(b.ones))
                                        : op == Opcode::Multiply ? zeros + std::countr_zero(b.ones)
                                                                 : zeros + std::clamp<std::int64_t>(b.low, 0, bits));
    const auto [low, high] = corners(op, a, b);
    const auto clamped = [&](Wide n) {
        return static_cast<std::int64_t>(std::clamp<Wide>(n, least_of(bits), greatest_of(bits)));
    };
    const bool fits = low >= least_of(bits) && high <= greatest_of(bits);
    const bool scrambled = a.scrambled || b.scrambled;
    constexpr std::int64_t kLargeStep = 1 << 20;
    const auto is_large = [](const Numbers& n) { return n.listed() && !n.within(-kLargeStep, kLargeStep); };
    const bool counts = adds && bits >= kCounterBits && !scrambled && !is_large(a) && !is_large(b);
    const bool plain = fits || (is_signed && !scrambled && op != Opcode::ShiftLeft) || counts;
    Numbers result = plain ? Numbers::range(clamped(low), clamped(high), ones)
                           : Numbers::range(least_of(bits), greatest_of(bits), ones);
    result.scrambled = !result.listed() && (scrambled || !plain);
    return {result, fits ? Overflow::None : plain ? Overflow::Assumed : Overflow::Wraps};
}

Numbers divided(Opcode op, const Numbers& a, const Numbers& b, int bits) {
    const bool is_signed = op == Opcode::SignedDivide || op == Opcode::SignedRemainder;
    if (b.low < 0 || b.high == 0) return Numbers::any(bits);
    if (op == Opcode::SignedRemainder || op == Opcode::UnsignedRemainder) {
        return Numbers::range(is_signed && a.low < 0 ? 1 - b.high : 0,
                              a.low < 0 ? b.high - 1 : std::min(a.high, b.high - 1));
    }
    if (a.low < 0 && !is_signed) return b.low > 1 ? Numbers::range(0, greatest_of(bits)) : Numbers::any(bits);
    const std::int64_t divisor = std::max<std::int64_t>(b.low, 1);
    return Numbers::range(std::min<std::int64_t>(a.low / divisor, 0), std::max<std::int64_t>(a.high / divisor, 0));
}

Numbers with_bits(std::uint64_t ones, int bits) {
    const std::int64_t value = wrapped(ones, bits);
    return value >= 0 ? Numbers::range(0, value, ones) : Numbers::range(least_of(bits), greatest_of(bits), ones);
}

Numbers shifted_right(Opcode op, const Numbers& a, const Numbers& b, int bits) {
    const int least = static_cast<int>(std::clamp<std::int64_t>(b.low, 0, bits - 1));
    if (op == Opcode::SignedShiftRight || a.low >= 0) {
        return Numbers::range(std::min<std::int64_t>(a.low >> least, 0), std::max<std::int64_t>(a.high >> least, 0));
    }
    return with_bits(filled_below(as_unsigned(static_cast<std::int64_t>(a.ones), bits) >> least), bits);
}

Numbers unlisted(Opcode op, const Numbers& a, const Numbers& b, int bits) {
    if (is_comparison(op)) return compared(op, a, b);
    if (op >= Opcode::SignedDivide && op <= Opcode::UnsignedRemainder) return divided(op, a, b, bits);
    if (op >= Opcode::TrailingZeros) return Numbers::range(0, bits);
    Numbers result = op == Opcode::And                       ? with_bits(a.ones & b.ones, bits)
                     : op == Opcode::Or || op == Opcode::Xor ? with_bits(a.ones | b.ones, bits)
                                                             : shifted_right(op, a, b, bits);
    result.scrambled = !result.listed() && (a.scrambled || b.scrambled || (op == Opcode::Xor && !b.listed()));
    return result;
}

}  // namespace

Numbers Numbers::of(std::vector<std::int64_t> values) {
    if (values.empty()) return {};
    std::sort(values.begin(), values.end());
    values.erase(std::unique(values.begin(), values.end()), values.end());
    Numbers result{values.front(), values.back()};
    for (const std::int64_t value : values) result.ones |= static_cast<std::uint64_t>(value);
    if (values.size() <= kMostListed) result.few = std::move(values);
    return result;
}

Numbers Numbers::range(std::int64_t low, std::int64_t high, std::uint64_t ones) {
    if (low > high) return {};
    Numbers result{low, high, low >= 0 ? ones & filled_below(high) : ones};
    std::vector<std::int64_t> values;
    if (Wide{high} - low < static_cast<Wide>(kMostListed)) {
        for (Wide value = low; value <= high; ++value) values.push_back(static_cast<std::int64_t>(value));
    } else if ((std::size_t{1} << std::min(std::popcount(result.ones), kWordBytes)) <= kMostListed) {
        std::uint64_t subset = 0;
        do {
            values.push_back(static_cast<std::int64_t>(subset));
            subset = (subset - result.ones) & result.ones;
        } while (subset != 0);
    } else {
        return result;
    }
    std::erase_if(values, [&](std::int64_t value) { return !result.contains(value); });
    return of(std::move(values));
}

Numbers Numbers::any(int bits) { return range(least_of(bits), greatest_of(bits)); }

bool Numbers::contains(std::int64_t value) const {
    if (listed()) return std::binary_search(few.begin(), few.end(), value);
    return low <= value && value <= high && (static_cast<std::uint64_t>(value) & ~ones) == 0;
}

Numbers Numbers::between(std::int64_t least, std::int64_t most) const {
    if (listed()) {
        std::vector<std::int64_t> values = few;
        std::erase_if(values, [&](std::int64_t value) { return value < least || value > most; });
        return of(std::move(values));
    }
    Numbers result = range(std::max(low, least), std::min(high, most), ones);
    result.scrambled = scrambled && !result.listed() && !result.empty();
    return result;
}

Numbers Numbers::without(std::int64_t value) const {
    if (listed() || empty()) {
        std::vector<std::int64_t> values = few;
        std::erase(values, value);
        return of(std::move(values));
    }
    return between(low == value ? low + 1 : low, high == value ? high - 1 : high);
}

Numbers widened(const Numbers& a, const Numbers& b) {
    if (a.empty() || a == b) return b;
    if (b.empty()) return a;
    if (a.listed() && b.listed()) {
        std::vector<std::int64_t> values = a.few;
        values.insert(values.end(), b.few.begin(), b.few.end());
        if (Numbers both = Numbers::of(std::move(values)); both.listed()) return both;
    }
    constexpr std::array<std::int64_t, 4> kFloors{0, -1, -ir::kMaxVal - 1, kLeast};
    constexpr std::array<std::int64_t, 4> kCeilings{255, 65535, ir::kMaxVal, kGreatest};
    Numbers result{std::min(a.low, b.low), std::max(a.high, b.high), a.ones | b.ones, a.scrambled || b.scrambled};
    // `n += found` covers the old range and adds one number. So only a range that leaps is taken as it is.
    const bool leaps = a.listed() || Wide{b.high} - b.low > 2 * (Wide{a.high} - a.low);
    const bool covered = (!a.listed() && b.within(a.low, a.high)) || (!b.listed() && a.within(b.low, b.high) && leaps);
    if (!covered) {
        result.low = *std::find_if(kFloors.begin(), kFloors.end(), [&](std::int64_t n) { return n <= result.low; });
        result.high =
            *std::find_if(kCeilings.begin(), kCeilings.end(), [&](std::int64_t n) { return n >= result.high; });
    }
    result.ones = from_bit(std::countr_zero(result.ones)) & (result.low >= 0 ? filled_below(result.high) : from_bit(0));
    return result;
}

std::int64_t least_of(int bits) { return bits == 1 ? 0 : -greatest_of(bits) - 1; }

std::int64_t greatest_of(int bits) { return bits == 1 ? 1 : kGreatest >> (kWordBits - std::min(bits, kWordBits)); }

std::int64_t wrapped(std::uint64_t value, int bits) {
    if (bits == 1) return static_cast<std::int64_t>(value & 1U);
    const int unused = kWordBits - std::min(bits, kWordBits);
    return static_cast<std::int64_t>(value << unused) >> unused;
}

std::uint64_t as_unsigned(std::int64_t value, int bits) { return static_cast<std::uint64_t>(value) & ~from_bit(bits); }

std::optional<std::int64_t> evaluate(Opcode op, std::int64_t a, std::int64_t b, int bits) {
    if (op >= Opcode::SignedDivide && op <= Opcode::UnsignedRemainder && b == 0) return std::nullopt;
    const std::uint64_t x = as_unsigned(a, bits);
    const std::uint64_t y = as_unsigned(b, bits);
    const bool too_far = y >= static_cast<std::uint64_t>(bits);
    switch (op) {
        case Opcode::Add: return wrapped(x + y, bits);
        case Opcode::Subtract: return wrapped(x - y, bits);
        case Opcode::Multiply: return wrapped(x * y, bits);
        case Opcode::SignedDivide: return b == -1 ? wrapped(0 - x, bits) : a / b;
        case Opcode::UnsignedDivide: return wrapped(x / y, bits);
        case Opcode::SignedRemainder: return b == -1 ? 0 : a % b;
        case Opcode::UnsignedRemainder: return wrapped(x % y, bits);
        case Opcode::And: return a & b;
        case Opcode::Or: return a | b;
        case Opcode::Xor: return a ^ b;
        case Opcode::ShiftLeft: return too_far ? 0 : wrapped(x << y, bits);
        case Opcode::ShiftRight: return too_far ? 0 : wrapped(x >> y, bits);
        case Opcode::SignedShiftRight: return a >> (too_far ? bits - 1 : y);
        case Opcode::Equal: return a == b;
        case Opcode::Less: return a < b;
        case Opcode::Below: return x < y;
        case Opcode::TrailingZeros: return std::min(std::countr_zero(x), bits);
        case Opcode::LeadingZeros: return std::countl_zero(x) - (kWordBits - bits);
        default: return std::popcount(x);
    }
}

Computed compute(Opcode op, const Numbers& left, const Numbers& right, int bits, bool is_signed) {
    const Numbers a = left.between(least_of(bits), greatest_of(bits));
    const Numbers b = right.between(least_of(bits), greatest_of(bits));
    if (a.empty() || b.empty()) return {};
    const bool grows = op <= Opcode::Multiply || op == Opcode::ShiftLeft;
    if (!a.listed() || !b.listed())
        return grows ? grown(op, a, b, bits, is_signed) : Computed{unlisted(op, a, b, bits)};
    std::vector<std::int64_t> values;
    for (const std::int64_t x : a.few) {
        for (const std::int64_t y : b.few) {
            if (const auto value = evaluate(op, x, y, bits)) values.push_back(*value);
        }
    }
    const bool wraps = grows && grown(op, a, b, bits, false).overflow != Overflow::None;
    return {Numbers::of(std::move(values)), wraps ? Overflow::Wraps : Overflow::None};
}

std::int64_t resized(Opcode op, std::int64_t value, int from, int to) {
    if (op == Opcode::SignExtend) return from == 1 ? -value : value;
    return wrapped(as_unsigned(value, from), to);
}

Numbers resized(Opcode op, const Numbers& source, int from, int to) {
    Numbers a = source.between(least_of(from), greatest_of(from));
    if (a.listed() || a.empty()) {
        for (std::int64_t& value : a.few) value = resized(op, value, from, to);
        return Numbers::of(a.few);
    }
    if (op == Opcode::SignExtend || a.within(op == Opcode::Truncate ? least_of(to) : 0, greatest_of(to))) return a;
    Numbers result = with_bits(op == Opcode::Truncate ? static_cast<std::uint64_t>(wrapped(a.ones, to))
                                                      : as_unsigned(static_cast<std::int64_t>(a.ones), from),
                               to);
    result.scrambled = a.scrambled && !result.listed();
    return result;
}

}  // namespace smr::compiled
